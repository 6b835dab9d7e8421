"""What a job gives back, while it runs and when it ends."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from mabfws._costs import ONE, from_units, to_units, total
from mabfws._errors import InputError, Status

if TYPE_CHECKING:
    from mabfws._routes import OrderId, Route, Settlement, Unserved


@dataclass(frozen=True, slots=True)
class Step:
    """One step of a plan, and its place in the parallel schedule.

    It can run once the steps in `waits` and `after` have ended. Running each agent's own steps in order is always safe.
    Neither holds in a plan with timed literals, deadlines or steps that must overlap: there it must start at `begins`.
    """

    agent: str
    action: str
    arguments: tuple[str, ...]
    cost: float = 1
    position: int = 0  # in the sequential plan, from 0
    start: int = 0  # the earliest time at which it can run, if every step takes one unit of time
    waits: tuple[int, ...] = ()  # positions of other agents' steps that must end first
    after: tuple[int, ...] | None = None  # the same of its own agent's steps; None for all the earlier ones
    begins: float | None = None  # like `start`, by how long steps last; None where that is not shared
    duration: float | None = None  # None if the task is not timed: then a step lasts as long as it costs, if anything

    def __str__(self) -> str:
        return f"{bare_text(self)} ; {self.agent}"


def bare_text(step: Step) -> str:
    call = f"({' '.join((step.action, *step.arguments))})"
    if step.duration is None:
        return call
    call = f"{call} [{time_text(step.duration)}]"
    return call if step.begins is None else f"{time_text(step.begins)}: {call}"


def time_text(time: float) -> str:
    """With the usual three decimals, and the others that a schedule's time has."""
    whole, millionths = divmod((to_units(time) * 10**6 + ONE // 2) // ONE, 10**6)
    text = f"{whole}.{millionths:06}"
    return text[:-3] + text[-3:].rstrip("0")


@dataclass(frozen=True, slots=True)
class Load:
    """What one agent's steps cost, and for how long at least one of them is under way."""

    cost: float
    busy: float


def load_of(steps: Iterable[Step]) -> Load:
    steps = sorted(steps, key=lambda step: step.begins or 0)
    busy = end = 0
    for step in steps:
        begins = end if step.begins is None else to_units(step.begins)
        later = max(end, begins + to_units(max(step.cost, 0) if step.duration is None else step.duration))
        busy, end = busy + later - max(begins, end), later
    return Load(total(step.cost for step in steps), from_units(busy))


def _load_of_routes(routes: "Iterable[Route]", owner: str) -> Load:
    """A vehicle is busy on the road too."""

    def as_one_step(route: "Route") -> Step:
        first, last = route.visits[0], route.visits[-1]
        lasts = round(last.arrival + last.waiting + last.setup + last.service - first.arrival, 2)
        return Step(owner, "", (), route.cost, begins=first.arrival, duration=lasts)

    load = load_of(as_one_step(route) for route in routes if route.owner == owner)
    return Load(round(load.cost, 6), load.busy)


@dataclass(frozen=True, slots=True)
class AgentProgress:
    """One agent's counters so far."""

    name: str
    expanded: int = 0
    generated: int = 0
    open_states: int = 0
    stored_states: int = 0
    goals_left: int | None = None  # the fewest in any state that it has seen; None before the search starts
    novelty: tuple[int, ...] = (0, 0, 0)  # expansions at novelty 1, 2 and more
    messages_to: tuple[int, ...] = ()  # states sent to each agent
    bytes_to: tuple[int, ...] = ()
    public_facts: int = 0  # those that it told the others it knows to hold, or can reach
    public_goals: int = 0  # those that it told the others of
    private_goals: int = 0  # only their number is disclosed
    tokens: int = 0  # distinct private states that it has sent, encrypted
    reachability_answers: int = 0  # states for which it took part in a joint dead-end check

    @property
    def messages(self) -> int:
        return sum(self.messages_to)

    @property
    def bytes(self) -> int:
        return sum(self.bytes_to)


@dataclass(frozen=True, slots=True)
class Progress:
    """A job at one moment."""

    seconds: float
    agents: tuple[AgentProgress, ...]
    best_cost: float | None = None  # of the best plan so far
    best_duration: float | None = None  # of that plan, if agents have timed it together


@dataclass(frozen=True, slots=True)
class Result:
    """How a job ended. `plan` is meaningful only if `status` is `Status.SOLVED` or `Status.PARTIAL`."""

    status: Status
    plan: tuple[Step, ...] = ()
    cost: float | None = None
    makespan: int | None = None
    optimal: bool = False
    seconds: float = 0.0
    agents: tuple[AgentProgress, ...] = ()
    history: tuple[Progress, ...] = field(default=(), repr=False)  # a few hundred samples at most, over the whole run
    share: str = "states"  # the most that agents disclosed: "states", "reachability", "trades" or "plans"
    message: str = ""  # why there is no plan, or why the search for a better one broke off
    disclosed: tuple[str, ...] = ()  # the clauses of the disclosure policy in force; see docs/reference/clauses.md
    duration: float | None = None  # of the schedule, by how long steps last; None where that is not shared
    left_out: tuple[str, ...] = ()  # the goals that a partial plan does not reach, as far as the caller may know them
    repaired: bool | None = None  # under `repair`: whether the plan comes from the old one, or was planned afresh
    has_fleets: bool = False  # whether the models are fleets. Only then are there any of the next four
    routes: "tuple[Route, ...]" = field(default=(), repr=False)
    unserved: "tuple[Unserved, ...]" = field(default=(), repr=False)
    served_by: "tuple[tuple[OrderId, str], ...]" = field(default=(), repr=False)  # offered orders that others serve
    settlements: "tuple[Settlement, ...]" = ()  # under `settle`, one for each owner
    violated: tuple[str, ...] = ()  # the preferences that the plan breaks, once for each time, if the caller may know
    flow: float | None = None  # under that objective, if the caller may know: its value
    _fleets: tuple[Any, ...] = field(default=(), repr=False, compare=False)  # the `Owner`s, if the caller has them

    @property
    def expanded(self) -> int:
        return sum(agent.expanded for agent in self.agents)

    @property
    def generated(self) -> int:
        return sum(agent.generated for agent in self.agents)

    @property
    def messages(self) -> int:
        """States sent, counted once for each recipient."""
        return sum(agent.messages for agent in self.agents)

    @property
    def bytes(self) -> int:
        return sum(agent.bytes for agent in self.agents)

    @property
    def schedule(self) -> dict[str, tuple[Step, ...]]:
        """Each agent's own steps, in order."""
        return {a.name: tuple(step for step in self.plan if step.agent == a.name) for a in self.agents}

    @property
    def loads(self) -> dict[str, Load]:
        """By agent. Empty if there is no plan, or if only the owners know its steps."""
        if self.has_fleets:
            return {a.name: _load_of_routes(self.routes, a.name) for a in self.agents if self.makespan is not None}
        is_known = self.status.has_plan and all(step.begins is not None for step in self.plan)
        return {name: load_of(steps) for name, steps in self.schedule.items()} if is_known else {}

    def write_plan(self, path: str | os.PathLike[str], *, bare: bool = False) -> None:
        """As `--plan` and `--bare` do. Without a plan it raises `InputError`, and the file stays as it was."""
        from mabfws._report.files import write_plan

        write_plan(self, path, bare)

    def write_routes(self, path: str | os.PathLike[str]) -> None:
        """As `--output` does. Without routes to write it raises `InputError`, and the file stays as it was."""
        from mabfws._fleet.writing import write_routes

        if not (self.has_fleets and self.makespan is not None):
            raise InputError(f"{os.fspath(path)}: is left as it was, as this result has no routes")
        write_routes(path, self.routes, self.unserved, self.served_by, self.settlements)

    def write_report(self, path: str | os.PathLike[str], title: str = "plan") -> None:
        """The page of `--report`."""
        from mabfws._report.files import write_report

        write_report(self, path, title)

    def _repr_html_(self) -> str:
        from mabfws._report.files import framed

        return framed(self)
