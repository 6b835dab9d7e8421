"""The entry point of the `mabfws` command."""

import os
import sys

from mabfws import _check_system


def main() -> None:
    _check_system(exits=True)
    solves = sys.argv[1:2] == ["solve"]
    if solves and {"--in-process", "--help", "-h"}.isdisjoint(sys.argv):
        from mabfws._local.launcher import Host

        Host.start_early(runs_models=any(word.startswith("--mo") for word in sys.argv))
    from mabfws import _cli

    code = _cli.main()
    if solves:  # freeing a search's memory object by object would only delay the exit
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(code)
    sys.exit(code)


if __name__ == "__main__":
    main()
