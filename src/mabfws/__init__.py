"""A distributed planner for parties who plan together without showing each other their models.

The names in `__all__`, `mabfws.client`, `mabfws.fleet`, `mabfws.up` and `mabfws.v1` are public. All else may change.
"""

import importlib
import os
import sys

TYPE_CHECKING = False  # importing `typing` here would delay every command
if TYPE_CHECKING:
    from mabfws._blackbox import BlackBox, Move
    from mabfws._change import Change, Dispatch, OrderStatus, StepCancelled, StepFailed
    from mabfws._errors import InputError, MabfwsError, Status, UnsupportedError
    from mabfws._execute import Control, execute
    from mabfws._history import Execution
    from mabfws._options import Options
    from mabfws._result import AgentProgress, Load, Progress, Result, Step
    from mabfws._solve import solve

    __version__: str

__all__ = [
    "AgentProgress",
    "BlackBox",
    "Change",
    "Control",
    "Dispatch",
    "Execution",
    "InputError",
    "Load",
    "MabfwsError",
    "Move",
    "Options",
    "OrderStatus",
    "Progress",
    "Result",
    "Status",
    "Step",
    "StepCancelled",
    "StepFailed",
    "UnsupportedError",
    "execute",
    "solve",
]


def _check_system(exits: bool = False) -> None:
    """Before anything that only Unix has. A command `exits` with the sentence, and the library raises it."""
    if not hasattr(os, "fork"):
        from mabfws._errors import UnsupportedError

        error = UnsupportedError("mabfws needs Linux or another Unix: on Windows, run it in WSL 2 or a container")
        if not exits:
            raise error
        print(error, file=sys.stderr)
        sys.exit(error.status.exit_code)


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Import on first use."""
        if name == "__version__":
            return importlib.import_module("importlib.metadata").version("mabfws")
        homes = ("_errors", "_options", "_result", "_blackbox", "_solve", "_change", "_history", "_execute")
        for home in homes if name in __all__ else ():
            if hasattr(module := importlib.import_module(f"mabfws.{home}"), name):
                return getattr(module, name)
        raise AttributeError(f"module 'mabfws' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
