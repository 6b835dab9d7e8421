"""How a job can end, and the exceptions that end one early."""

from enum import StrEnum


class Status(StrEnum):
    """The outcome of a job. Exit codes are Fast Downward's, which has none for `PARTIAL`."""

    SOLVED = "solved"
    UNSOLVABLE = "unsolvable"  # proved to have no plan
    EXHAUSTED = "exhausted"  # an incomplete search ran dry, which proves nothing
    MEMORY_LIMIT = "memory-limit"
    TIME_LIMIT = "time-limit"
    BAD_INPUT = "bad-input"
    FAILED = "failed"  # an agent, the network or mabfws itself
    UNSUPPORTED = "unsupported"
    CANCELLED = "cancelled"
    PARTIAL = "partial"  # there is a plan, but it leaves some goals out

    @property
    def has_plan(self) -> bool:
        return self in (Status.SOLVED, Status.PARTIAL)

    @property
    def exit_code(self) -> int:
        return _EXIT_CODES[self]


_EXIT_CODES = {
    Status.SOLVED: 0,
    Status.PARTIAL: 4,
    Status.UNSOLVABLE: 11,
    Status.EXHAUSTED: 12,
    Status.MEMORY_LIMIT: 22,
    Status.TIME_LIMIT: 23,
    Status.BAD_INPUT: 31,
    Status.FAILED: 32,
    Status.UNSUPPORTED: 34,
    Status.CANCELLED: 130,
}


class MabfwsError(Exception):
    """A fault with a message for the user. The text may name private things: it goes to their owner only."""

    status = Status.FAILED


def fault_in_loading(error: BaseException) -> MabfwsError:
    """For what was raised while a library was imported."""
    library, trace = "", error.__traceback__
    while trace:
        if trace.tb_frame.f_code.co_name == "<module>" and not library.replace("mabfws", ""):
            library = trace.tb_frame.f_globals["__name__"].partition(".")[0]
        trace = trace.tb_next
    if library in ("", "mabfws"):
        library = getattr(error, "name", None) or "mabfws"
    return MabfwsError(f"cannot import '{library}', so reinstall it: {type(error).__name__}: {error}")


class InputError(MabfwsError):
    """A file or argument is wrong. The message starts with `file:line:column:` where there is one."""

    status = Status.BAD_INPUT


class DisagreementError(InputError):
    """A peer lists a pooled order otherwise than this owner's model has it, or can carry it."""


class UnsupportedError(MabfwsError):
    """The input is legal, but uses a feature that mabfws does not have."""

    status = Status.UNSUPPORTED


class MalformedError(ValueError):
    """A peer sent what no honest agent sends."""

    culprit: int | None = None  # if not the sender of the message in hand


class GarbledError(MabfwsError):
    """The sum of the agents' masked offers is no set of facts."""


class ModelError(MabfwsError):
    """A black box raised an exception, or broke its own declarations."""
