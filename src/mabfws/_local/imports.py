"""Every `solve` waits while the coordinator's process loads its libraries, so that skips parts that it never uses."""

import importlib.util
import sys
from contextlib import suppress


def skip_unused() -> None:
    """Call before asyncio and protobuf are imported, and only if no user's model will run."""
    sys.modules.setdefault("ssl", None)  # type: ignore[arg-type]  # asyncio does without, and gRPC has its own
    with suppress(ImportError):
        _defer("google.protobuf.internal.python_message")  # only protobuf's pure Python build uses it


def load_before_fork() -> None:
    """What agents load once they route. Each would otherwise take a tenth of a second for it."""
    importlib.import_module("mabfws._protocol.routed.stages")
    importlib.import_module("mabfws._protocol.routed.planning")


def _defer(name: str) -> None:
    package, _, child = name.rpartition(".")
    if name not in sys.modules and (spec := importlib.util.find_spec(name)) and spec.loader:
        spec.loader = importlib.util.LazyLoader(spec.loader)
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        setattr(sys.modules[package], child, module)
