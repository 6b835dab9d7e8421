"""What passes between a job that is being carried out and its executors."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from mabfws._errors import InputError
from mabfws._result import Step

if TYPE_CHECKING:
    from mabfws._fleet.model import Order

MAX_PRIORITY = 100


def texts_in(given: str | Iterable[str], what: str) -> tuple[str, ...]:
    """One string is one item."""
    texts = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f"{what} are strings, written as in PDDL: '(lies box hub)'")
    return texts


@dataclass(frozen=True, slots=True, kw_only=True)
class Change:
    """What has changed in the world, or in the goals. Facts and goals are written as in PDDL."""

    facts: Sequence[str] = ()  # `(road a b)`, `(not (road a b))` or `(= (charge van) 40)`
    goals: Sequence[str] = ()
    withdraw: Sequence[str] = ()  # goals that are no longer wanted
    objects: Mapping[str, str] = field(default_factory=dict)  # new ones, each with its type
    private_objects: Mapping[str, str] = field(default_factory=dict)
    orders: "Sequence[Order]" = ()  # for fleet models: new jobs and shipments
    # In a rolling plan, for each of its goals and orders. Times are on the job's clock.
    release: float | None = None
    deadline: float | None = None
    priority: int | None = None  # from 0 to 100
    owners: Sequence[str] = ()  # the only ones that may serve it
    # From an owner.
    vehicles_out: Sequence[str] = ()  # they take no more steps
    vehicles_in: Sequence[str] = ()  # they are back

    def __post_init__(self) -> None:
        for name in ("owners", "vehicles_out", "vehicles_in"):
            given = getattr(self, name)
            names = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
            object.__setattr__(self, name, tuple(map(str, names)))
        object.__setattr__(self, "orders", tuple(self.orders) if isinstance(self.orders, Iterable) else (self.orders,))
        for name in ("release", "deadline"):
            if (time := getattr(self, name)) is not None and not hasattr(time, "__float__"):
                raise InputError(f"{name} must be a time on the job's clock, not {time!r}")
        if self.priority is not None:
            if self.priority not in range(MAX_PRIORITY + 1):
                raise InputError(f"a priority is a whole number from 0 to {MAX_PRIORITY}, not {self.priority!r}")
            object.__setattr__(self, "priority", int(self.priority))
        for name in ("facts", "goals", "withdraw"):
            object.__setattr__(self, name, texts_in(getattr(self, name), "facts and goals"))
        for objects in (self.objects, self.private_objects):
            if not isinstance(objects, Mapping) or not all(isinstance(w, str) for w in (*objects, *objects.values())):
                raise InputError("give new objects with their types, as in {'box7': 'parcel'}")


@dataclass(frozen=True, slots=True)
class Dispatch(Step):
    """A step that may run now. Its `id` is the same whenever it is sent, and never that of another."""

    id: str = ""


@dataclass(frozen=True, slots=True)
class OrderStatus:
    """One order of a rolling plan. Times are on the job's clock."""

    goal: str
    state: str  # waiting, assigned, aboard, done, late, set aside or withdrawn
    release: float
    deadline: float | None = None
    priority: int = 0
    expected: float | None = None  # when it will be done or put down, or was
    reason: str = ""  # why it is set aside
    put_down: str = ""  # if it was withdrawn while aboard: the fact that holds once it is put down
    vehicle: str = ""  # only for its owner


class StepFailed(Exception):
    """Raise it for a step that did not work. The step is taken to have changed nothing but what is `observed`."""

    def __init__(self, *observed: str) -> None:
        super().__init__(*observed)
        self.observed = texts_in(observed, "observed facts")


class StepCancelled(StepFailed):
    """Raise it for a step that was left undone through no fault of its own. It does not count as a failure."""


Observed = str | Iterable[str] | bool | None
OnStep = Callable[[Dispatch], "Observed | Future[Observed]"]
"""It returns, or its future does, when the step has ended: anything that it observed, or False if the step failed."""


class Report(NamedTuple):
    has_failed: bool = False
    observed: Sequence[str] = ()
    is_cancelled: bool = False


def ask(callback: OnStep, step: Dispatch, report: Callable[[Report | BaseException | None], None], ran: bool) -> None:
    """Call one of an executor's callbacks, and `report` once that has ended, which may be later and on another thread.

    If it was asked whether the step `ran` and says no, there is no report, but None.
    """

    def conclude(answer: Callable[[], "Observed | Future[Observed]"]) -> None:
        try:
            if isinstance(said := answer(), Future):
                said.add_done_callback(lambda future: conclude(future.result))
                return
            if ran and said is None:
                raise InputError("has_run must say whether the step ran: return True or False")
            outcome: Report | BaseException | None = Report(said is False)
            if said is not None and not isinstance(said, bool):
                outcome = Report(False, texts_in(said, "observed facts"))
            outcome = None if ran and said is False else outcome
        except StepFailed as failure:
            outcome = Report(True, failure.observed, isinstance(failure, StepCancelled))
        except BaseException as error:
            outcome = error
        report(outcome)

    conclude(lambda: callback(step))
