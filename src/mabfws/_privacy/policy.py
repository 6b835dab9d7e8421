"""The gate of the disclosure policy.

Every message passes `Policy.check` on its way out, and fails the job if it sets a field that no clause in force names
for its recipient. The rest of the agent asks `Policy.allows` before it does anything optional.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from operator import methodcaller
from typing import Any

from mabfws._errors import MabfwsError, UnsupportedError
from mabfws._options import SHARES, Options
from mabfws._privacy.clauses import ADDS, CLAUSES, COSTS, PATH_COSTS, Clause, Job, Level, To
from mabfws._privacy.rolling_clauses import ROLLING_CLAUSES
from mabfws._privacy.routing_clauses import ROUTING_CLAUSES
from mabfws._privacy.trading_clauses import TRADING_CLAUSES
from mabfws._records import record

LEADER = 0  # the agent at which start-up and scheduling meet
COORDINATOR = -1  # in place of an agent's index

_ADVICE = "`mabfws check --routing` says what stands in the way"
_NO_FLOW = f"the objective flow needs a timed task that all agents plan as routing, and they could not; {_ADVICE}"
_NOT_ROUTED = f". Routing would not need that, but this task could not be routed; {_ADVICE}"


@record
class Consent:
    """The most that an owner lets its agent disclose, whatever a job asks for."""

    share: str = SHARES[-1]
    hide_costs: bool = False
    settles: bool = False


class RefusedError(MabfwsError):
    """The job needs more than this agent's owner allows."""

    def __init__(self, level: Level, share: str) -> None:
        flag = "--hide-costs" if level is Level.COSTS else f"--share {share}"
        lowered = ", to which --hide-costs lowers plans" * (share == Level.REACHABILITY)
        special = {
            Level.TRADES: f"pooling orders needs --share trades, and the level is {share}{lowered}",
            Level.SETTLEMENT: "this job settles, which an owner must allow with --allow-settle",
        }
        usual = f"this search needs agents to share {level}, which {flag} forbids"
        super().__init__(special.get(level, usual + _NOT_ROUTED * (share == Level.TRADES)))
        self.level = level


def _in_effect(share: str, hide_costs: bool) -> str:
    """`trades` hides costs too, but is had only by naming it."""
    return Level.REACHABILITY if hide_costs and share == Level.PLANS else share


class Policy:
    """One agent's, for one job. It starts at the strictest level, and rises when all owners are known to allow more."""

    def __init__(
        self,
        options: Options,
        consent: Consent,
        *,
        whole_task_held: bool,
        repairs: bool = False,
        executes: bool = False,
        is_brief: bool = False,
        has_fleets: bool = False,
    ) -> None:
        shares = (_in_effect(party.share, party.hide_costs) for party in (consent, options))
        hide_costs = consent.hide_costs or options.hide_costs
        self.consent = Consent(min(shares, key=SHARES.index), hide_costs, consent.settles)
        self.options = options
        self.whole_task_held = whole_task_held
        self._job = Job(options, whole_task_held, repairs, executes, is_brief, has_fleets=has_fleets)
        self.executes = executes
        self.agree(SHARES[0])

    def admit(self) -> None:
        """Raise `RefusedError` if the search cannot run within the owner's consent."""
        self.options.check_suits(self._job.has_fleets)
        if self._job.has_fleets:
            if self.options.settle and not self.consent.settles:
                raise RefusedError(Level.SETTLEMENT, self.consent.share)
            return
        if self.options.objective == "flow":
            raise UnsupportedError(_NO_FLOW)
        if ADDS.needed(self._job) and self.consent.share == Level.STATES:
            raise RefusedError(Level.REACHABILITY, self.consent.share)
        for_makespan = self.options.objective == "makespan"
        if (COSTS.needed(self._job) or for_makespan) and self.consent.hide_costs:
            raise RefusedError(Level.COSTS, self.consent.share)
        if for_makespan and self.consent.share != Level.PLANS:
            raise RefusedError(Level.PLANS, self.consent.share)

    def agree(self, share: str) -> None:
        """Take in the level that all allow. A peer's word never lifts it above this owner's consent."""
        self._agreed = share
        levels = {*SHARES[: min(map(SHARES.index, (share, self.consent.share))) + 1]}
        if self.executes and self.consent.share == Level.TRADES and Level.REACHABILITY in levels:
            levels.add(Level.TRADES)  # for its own steps to overlap, which asks nothing of peers
        levels |= set() if self.consent.hide_costs else {Level.COSTS}
        levels |= {Level.SETTLEMENT} if self.consent.settles else set()
        job = self._job
        kinds = (job.rolls, ROLLING_CLAUSES), (job.has_fleets, TRADING_CLAUSES), (job.routes, ROUTING_CLAUSES)
        clauses = next((each for applies, each in kinds if applies), CLAUSES)
        self.in_force = tuple(clause for clause in clauses if clause.level in levels and clause.needed(self._job))
        named = {to: set[str]().union(*(c.named() for c in self.in_force if c.to is to)) for to in To}
        self._to_coordinator, self._to_peers = named[To.COORDINATOR], named[To.PEERS]
        self._to_leader = named[To.PEERS] | named[To.LEADER]

    def note_routing(self, routes: bool) -> None:
        """Either way the agents have yet to agree on a level."""
        self._job = replace(self._job, routes=routes)
        self.agree(SHARES[0])

    def note_rolling(self, rolls: bool) -> None:
        """A job rolls only among agents that have said that they allow `trades`."""
        self._job = replace(self._job, rolls=rolls)
        self.agree(Level.TRADES if rolls else SHARES[0])

    def note_machines(self) -> None:
        self._job = replace(self._job, has_only_machines=True)
        self.agree(self._agreed)

    def note_task(self, has_numbers: bool, has_timeline: bool, is_timed: bool) -> None:
        """What the fact union has shown."""
        self._job = replace(self._job, has_numbers=has_numbers, has_timeline=has_timeline, is_timed=is_timed)
        self.agree(self._agreed)

    @property
    def in_any_search(self) -> tuple[Clause, ...]:
        """Those in force that stay so, whatever the fact union shows."""
        other = replace(self._job, has_timeline=True, is_timed=True)
        return tuple(clause for clause in self.in_force if clause.needed(other))

    @property
    def share(self) -> str:
        """The highest level that is really used."""
        return max((c.level.value for c in self.in_force if c.level in SHARES), key=SHARES.index)

    @property
    def tells_costs(self) -> bool:
        return self.allows(COSTS) or self.allows(PATH_COSTS)

    @property
    def may_tell_costs(self) -> bool:
        """Before the level is agreed: whether it will, if all owners allow as much as this one."""
        return self.allows(COSTS) or (self.consent.share == Level.PLANS and PATH_COSTS.needed(self._job))

    def allows(self, clause: Clause) -> bool:
        return clause in self.in_force

    def check(self, message: Any, to: int) -> None:
        """The gate."""
        _check(
            message, self._to_coordinator if to == COORDINATOR else self._to_leader if to == LEADER else self._to_peers
        )


def _check(message: Any, allowed: set[str]) -> None:
    for field, value in message.ListFields():
        name, holds = _described(field)
        if name not in allowed:
            raise MabfwsError(f"the disclosure policy does not let {name} go to that party")
        for inner in holds(value) if holds else ():
            _check(inner, allowed)


@cache
def _described(field: Any) -> tuple[str, Callable[[Any], Iterable[Any]] | None]:
    """A field's name in the clauses, and what gives the messages inside its value."""
    name, kind = f"{field.containing_type.name}.{field.name}", field.message_type
    if kind and kind.GetOptions().map_entry:
        return name, methodcaller("values") if kind.fields_by_name["value"].message_type else None
    return name, kind and (iter if field.is_repeated else lambda message: (message,))
