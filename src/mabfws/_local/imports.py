"""Every `solve` waits while the coordinator's process loads its libraries, so that skips parts that it seldom uses."""

import importlib
import sys
from types import ModuleType
from typing import Any

# The first is for protobuf's pure Python build, the next three for tracebacks, and the rest for some jobs.
_SELDOM_USED = (
    "google.protobuf.internal.python_message",
    "linecache",
    "tokenize",
    "textwrap",
    "calendar",
    "hashlib",
    "random",
)


class _Deferred(ModuleType):
    """It loads the module of its name when something in that is first asked for."""

    def __getattr__(self, name: str) -> Any:
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(importlib.import_module(self.__name__), name)


def skip_unused() -> None:
    """Call before asyncio and protobuf are imported, and only if no user's model will run."""
    sys.modules.setdefault("ssl", None)  # type: ignore[arg-type]  # asyncio does without, and gRPC has its own
    for name in _SELDOM_USED:
        sys.modules.setdefault(name, _Deferred(name))


def load_before_fork(may_route: bool, will_route: bool) -> None:
    """What each agent would otherwise load for itself: the ciphers, and routing or the means to find out about it."""
    from mabfws._privacy.masks import Masks
    from mabfws._privacy.tokens import make_sealer

    (masks := Masks()).take_seed(masks.seed)
    make_sealer()(masks.hide_number(0, ""))
    for module in ("stages", "planning")[: may_route * (1 + will_route)]:
        importlib.import_module(f"mabfws._protocol.routed.{module}")
