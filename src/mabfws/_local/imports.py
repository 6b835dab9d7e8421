"""Every `solve` waits while the coordinator's process loads its libraries, so that skips parts that it never uses."""

import importlib.util
import sys
from contextlib import suppress


def skip_unused() -> None:
    """Call before asyncio and protobuf are imported, and only if no user's model will run."""
    sys.modules.setdefault("ssl", None)  # type: ignore[arg-type]  # asyncio does without, and gRPC has its own
    with suppress(ImportError):
        _defer("google.protobuf.internal.python_message")  # only protobuf's pure Python build uses it


def load_before_fork(is_likely: bool) -> None:
    """What agents need to find out whether they will route, and if that `is_likely`, to do it. Or each loads it."""
    for module in ("stages", "planning")[: 1 + is_likely]:
        importlib.import_module(f"mabfws._protocol.routed.{module}")


def _defer(name: str) -> None:
    package, _, child = name.rpartition(".")
    if name not in sys.modules and (spec := importlib.util.find_spec(name)) and spec.loader:
        spec.loader = importlib.util.LazyLoader(spec.loader)
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        setattr(sys.modules[package], child, module)
