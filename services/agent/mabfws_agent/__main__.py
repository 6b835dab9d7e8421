"""The `mabfws-agent` command."""

import sys
from collections.abc import Sequence

from mabfws import _check_system
from mabfws._service.probe import probe


def main(words: Sequence[str] | None = None) -> int:
    _check_system(exits=True)
    if (code := probe(sys.argv[1:] if words is None else words)) is not None:
        return code
    from mabfws_agent import service  # only now, as a probe has to be cheap

    return service.run(words)


if __name__ == "__main__":
    sys.exit(main())
