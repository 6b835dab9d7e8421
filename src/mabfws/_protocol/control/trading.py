"""The coordinator's part in a job of routing. It sees no order, route or price.

After each leg it adds masked terms, which show only whether the plan is better than the best, and sets the next leg.
With two owners it is their judge, and under `settle` the clearing party.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from mabfws._errors import Status
from mabfws._options import Options
from mabfws._privacy.clauses import PARTS
from mabfws._privacy.policy import LEADER
from mabfws._privacy.shared_secrets import sum_of
from mabfws._protocol.control.legs import Legs, Ruling
from mabfws._protocol.control.outcome import NOTHING_POOLED, Outcome
from mabfws._protocol.control.traced_plans import check_schedule, plan_in
from mabfws._protocol.trading.judge import Judge
from mabfws._protocol.trading.partners import MANY_AGENTS
from mabfws._protocol.trading.settlement import payments
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws.v1 import peer_pb2 as pb

_SHARE_FOR_FIRST_PLAN = 0.5  # of the time limit; the general search gets the rest
_PLANS_APART = 2  # times as late as the last, at least, where handing one over is slow: of factors, or among many


class TradingControl:
    def __init__(self, mailbox: Mailbox, options: Options) -> None:
        self.is_hurried = False  # it closes after the leg under way
        self.is_over = self.has_plan = False
        self._has_factors = self._is_given_out = False  # the second, of the best plan
        self._mailbox, self._options = mailbox, options
        self._judge = Judge(mailbox)
        self._legs: Legs | None = None
        self._leg = pb.Leg(is_alone=True)
        self._ends: dict[int, pb.LegEnd] = {}
        self._gains: dict[int, pb.Gain] = {}
        self._routed: dict[int, pb.Routed] | None = None  # while a plan is being handed over
        self._plans = self._pooled = self._hopeless = 0
        self._unserved: tuple[int, int] | None = None  # in the best plan
        self._next_plan_at = 0.0
        self._is_repaired: bool | None = None

    def take(self, sender: int, kind: str, body: Any, seconds: float) -> Outcome | None:
        """Return a plan once all have their parts of it."""
        found = None
        if kind == "tables":
            require(self._mailbox.agents == 2, "a table for the coordinator, though a third agent could judge")
            self._judge.take(sender, body)
        elif kind == "leg_end":
            require(body.leg == self._leg.number and not self._leg.closes and sender not in self._ends, "another leg")
            self._ends[sender] = body
        elif kind == "gain":
            self._on_gain(sender, body)
        else:
            found = self._on_routed(sender, body)
        if len(self._ends) == self._mailbox.agents and self._routed is None:
            self._rule(seconds)
        return found

    def _rule(self, seconds: float) -> None:
        ends, self._ends = list(self._ends.values()), {}
        unserved = sum_of(end.masked_priority for end in ends), sum_of(end.masked_tasks for end in ends)
        before, self._unserved = self._unserved, min(unserved, self._unserved or unserved)
        ruling = Ruling(
            serves_more=self._unserved != before,
            serves_less=self._unserved != unserved,
            is_cheaper=unserved == before and sum_of(end.blinded_change for end in ends) < 0,
            serves_all=self._unserved[1] <= self._hopeless,
            is_coupled=any(end.is_coupled for end in ends),
        )
        is_best = ruling.serves_more or ruling.is_cheaper
        self._pooled = ends[0].pooled
        self._has_factors = ends[0].has_factor
        self._legs = self._legs or Legs(
            replace(self._options, optimize=self._options.improves), len(ends), self._pooled, self._has_factors
        )
        is_told = is_best and (self._legs.is_alone or not self._options.settle)  # or somebody might lose by it
        if len(ends) > MANY_AGENTS and not (self._legs.is_alone or self._has_factors):
            is_told = is_told and self._claim_plan(seconds)
        leg = None if self.is_hurried else self._legs.next(seconds, ruling)
        if not leg and is_told and self._options.settle:  # each needs its part of the plan alone first
            leg = self._legs.pause(seconds)
        if self._has_factors:
            is_whole, self._is_given_out = not any(self._unserved), self._is_given_out and not is_best
            if is_whole and self._is_repaired is None and ends[0].HasField("keeps_routes"):
                self._is_repaired = any(end.keeps_routes for end in ends)
            is_told = not self._is_given_out and is_whole and self._options.improves
            is_told = is_told and all(end.tells_totals for end in ends) and self._claim_plan(seconds)
            is_late = seconds > _SHARE_FOR_FIRST_PLAN * (self._options.time_limit or math.inf)
            self.is_over = (not leg and self._is_given_out) if is_whole else not leg or is_late
            if self.is_over:
                return
        self._leg = leg or self._legs.closing(seconds)
        self._leg.is_best = is_best
        self._leg.switches.extend(() if self._leg.restores else _gaining_switches(ends))
        if is_told or self._leg.closes:
            self._plans += 1
            self._leg.plan, self._routed = self._plans, {}
        self._mailbox.send_to_all(leg=self._leg)

    def _claim_plan(self, seconds: float) -> bool:
        """Whether one may be handed over now. If so, the next must wait."""
        if seconds < self._next_plan_at:
            return False
        self._next_plan_at = _PLANS_APART * seconds
        return True

    def _on_gain(self, sender: int, gain: pb.Gain) -> None:
        require(self._options.settle and self._leg.closes and sender not in self._gains, "a gain that is not due")
        self._gains[sender] = gain
        if len(self._gains) == self._mailbox.agents:
            for agent, payment in enumerate(payments([each for _, each in sorted(self._gains.items())])):
                self._mailbox.send(agent, payment=payment)

    def _on_routed(self, sender: int, routed: pb.Routed) -> Outcome | None:
        require(self._routed is not None and routed.plan == self._plans, "the end of a plan that is not under way")
        assert self._routed is not None
        self._routed[sender] = routed
        if len(self._routed) < self._mailbox.agents:
            return None
        by_agent, parts, self._routed, self.is_over = self._routed, list(self._routed.values()), None, self._leg.closes
        self.has_plan = self._is_given_out = True
        if self._has_factors:
            return self._plan_of_factors(by_agent[LEADER], parts)
        self._hopeless = sum_of(part.masked_hopeless for part in parts)
        cost = sum_of(part.masked_cost for part in parts) / 1e6 if all(part.masked_cost for part in parts) else None
        require(cost is None or 0 <= cost < 1e30, "costs that do not add up")
        status = Status.PARTIAL if any(part.is_partial for part in parts) else Status.SOLVED
        is_warned = PARTS.name in routed.disclosed  # whoever holds the whole task is, on reading it
        reason = NOTHING_POOLED if len(parts) > 1 and not (self._pooled or is_warned) else ""
        return Outcome(status, plan=self._plans, cost=cost and round(cost, 2), reason=reason, unserved=self._unserved)

    def _plan_of_factors(self, leaders: pb.Routed, parts: list[pb.Routed]) -> Outcome:
        cost, flow = sum_of(part.masked_cost for part in parts), sum_of(part.masked_flow for part in parts)
        is_told = all(part.masked_cost for part in parts)
        cost *= is_told
        require(max(abs(cost), abs(flow)) < 1 << 127, "costs that do not add up")
        traced = pb.Traced(plan=self._plans, order=leaders.order, timetable=leaders.timetable)
        check_schedule(traced, self._mailbox.agents)
        plan = plan_in({LEADER: traced}, cost, flow if self._options.objective == "flow" else cost, False)
        return replace(plan, cost=plan.cost if is_told else None, repaired=self._is_repaired)


def _gaining_switches(ends: Sequence[pb.LegEnd]) -> list[int]:
    require(len({len(end.blinded_switches) for end in ends}) == 1, "prices of other switches")
    by_switch = zip(*(end.blinded_switches for end in ends), strict=True)
    return [number for number, terms in enumerate(by_switch) if sum_of(terms) < 0]
