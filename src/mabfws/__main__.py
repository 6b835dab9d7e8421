import sys

from mabfws._cli import main

sys.exit(main())
