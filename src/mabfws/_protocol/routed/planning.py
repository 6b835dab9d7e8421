"""One agent's planning of a factor's routes, in the legs that the coordinator sets.

After each leg the agents make a timetable. The plan is judged by that, and the next leg learns from it.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from mabfws._plans.part import Part
from mabfws._privacy.policy import COORDINATOR, LEADER, Policy
from mabfws._privacy.routing_clauses import MACHINES, OLD_ROUTES
from mabfws._privacy.shared_secrets import Blur, Secrets, derive
from mabfws._privacy.trading_clauses import FEWEST_FOR_TOTAL, TRUE_PRICES
from mabfws._protocol.routed.annealing import Annealing, Tried
from mabfws._protocol.routed.handover import Handover
from mabfws._protocol.routed.shop import Shop
from mabfws._protocol.routed.survey import Surveyed
from mabfws._protocol.routed.timetabling import Timetabling
from mabfws._protocol.trading.rounds import Decided
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws._protocol.transport.wire import schedule_to_proto
from mabfws._timetable.phases import Phases
from mabfws._timetable.requests import Request
from mabfws._timetable.routing import Routing
from mabfws.v1 import peer_pb2 as pb

_MAX_ROUNDS = 1 << 24  # in a leg
_WORK_PER_ENTRY = 10_000  # of a timetable, in the simulation's units


class _Plan(NamedTuple):
    tried: Tried
    value: float  # its share of the objective


class Planning:
    def __init__(
        self,
        mailbox: Mailbox,
        policy: Policy,
        secrets: Secrets,
        surveyed: Surveyed,
        blur: Blur,
        on_part: Callable[[Part], None],
        on_table: Callable[[Decided], None] | None,
    ) -> None:
        self._mailbox, self._policy, self._secrets, self._surveyed = mailbox, policy, secrets, surveyed
        self._blur, self._on_part = Blur() if policy.allows(TRUE_PRICES) else blur, on_part
        deal = surveyed.deal
        phases = Phases(deal.itineraries.requests(deal.choice), deal.kept) if surveyed.has_phases else None
        self._routing = Routing(surveyed.services, surveyed.objective, phases)
        self._annealing = Annealing(mailbox, secrets, deal, self._routing, self._blur, on_table)
        self._shop: Shop | None = None  # it takes over from that
        self._leg = pb.Leg()
        self._timetabling: Timetabling | None = None  # once the leg is over
        self._last: _Plan | None = None  # once that is over too
        self._best: _Plan | None = None
        self._handover: Handover | None = None
        self._holds: dict[tuple[int, int], pb.Holds] = {}  # that are early; holding up a link could hold up a ruling
        self._entries = 0

    @property
    def _search(self) -> Annealing | Shop:
        return self._shop or self._annealing

    @property
    def requests(self) -> Sequence[Request]:
        return self._routing.services.requests

    @property
    def has_work(self) -> bool:
        return self._search.has_work

    @property
    def work(self) -> int:
        return self._annealing.work + (self._shop.work if self._shop else 0) + self._entries * _WORK_PER_ENTRY

    def count(self, counters: pb.Counters) -> None:
        self._annealing.count(counters)

    def step(self) -> None:
        self._search.step()
        self._note_routes()

    def take(self, sender: int, kind: str, body: Any) -> bool:
        if kind == "leg":
            self._on_leg(body)
        elif kind == "holds":
            if body.leg > self._leg.number:
                return False
            require(body.leg == self._leg.number and not self._last, "holds of an earlier leg")
            require(self._holds.setdefault((body.round, sender), body) is body, "holds told twice")
            self._note_timetable()
        elif kind == "steps":
            if not self._handover or body.plan > self._handover.plan:
                return False
            require(body.plan == self._handover.plan and not self._handover.part, "a message about an earlier plan")
            self._handover.take(sender, body)
            self._note_handover(self._handover)
        elif not self._search.take(sender, kind, body):
            return False
        else:
            self._note_routes()
        return True

    def _note_routes(self) -> None:
        if self._timetabling or self._leg.closes or not (routes := self._search.routes):
            return
        number = self._leg.number
        self._timetabling = Timetabling(self._mailbox, self._surveyed, self._routing, routes.sequences, number)
        self._timetabling.begin(bool(routes.waiting))
        self._note_timetable()

    def _note_timetable(self) -> None:
        if not (timetabling := self._timetabling) or not timetabling.take_due(self._holds):
            return
        routes, secrets, number = self._search.routes, self._secrets, self._leg.number
        assert routes
        tried = Tried(self._annealing.choice, self._routing.estimates.worth, routes, timetabling)
        self._last = last = _Plan(tried, self._value(timetabling))
        self._entries += sum(1 for _ in timetabling.timetable.entries())
        end = pb.LegEnd(leg=number, pooled=self._surveyed.pooled, has_factor=True)
        end.tells_totals = self._tells_totals
        end.is_coupled = self._routing.weighs_time or (self._surveyed.is_coupled and not self._policy.allows(MACHINES))
        end.blinded_switches.extend(() if self._shop else self._annealing.blinded_switches(routes))
        if self._policy.allows(OLD_ROUTES):
            end.keeps_routes = self._annealing.keeps_routes
        if not number:
            end.report.share = self._policy.share
            end.report.disclosed.extend(clause.name for clause in self._policy.in_force)
        end.blinded_change = secrets.blinded(last.value - self._best.value if self._best else 0, f"change {number}")
        end.masked_priority = secrets.masked(0, f"priority {number}")
        end.masked_tasks = secrets.masked(len(routes.waiting) or timetabling.is_at_fault, f"tasks {number}")
        self._mailbox.send(COORDINATOR, leg_end=end)

    @property
    def _tells_totals(self) -> bool:
        return self._policy.whole_task_held or self._policy.allows(TRUE_PRICES)

    def _value(self, timetabling: Timetabling) -> float:
        objective, timetable = self._surveyed.objective, timetabling.timetable
        own = self._routing.cost_of(timetable, self._blur) + sum(objective.preferences[n] for n in timetable.missed())
        own += objective.flow * timetable.goal_times
        return own + objective.makespan * timetabling.end * (self._mailbox.me == LEADER)

    def _on_leg(self, given: pb.Leg) -> None:
        last, best = self._last, self._last if given.is_best else self._best
        require(last and best and not self._holds and given.number == self._leg.number + 1, "a leg out of turn")
        require(given.rounds < _MAX_ROUNDS and 0 <= given.begins <= given.ends <= 1, "a leg that cannot be")
        require(not given.plan or given.plan > (self._handover.plan if self._handover else 0), "a plan's number again")
        assert last and best
        self._leg, self._timetabling, self._last, self._best = given, None, None, best
        timetabling = best.tried.timetabling
        if given.plan:
            require(not timetabling.has_failed, "a plan that has no timetable")
            self._handover = Handover(self._mailbox, self._surveyed, timetabling.timetable, given.plan)
        if given.closes:
            return
        if not self._shop and self._policy.allows(MACHINES) and not timetabling.has_failed:
            sequences = [journey.sequence for journey in timetabling.timetable.journeys]
            seed = int.from_bytes(derive(self._secrets.own, "sequencing", 7))
            self._shop = Shop(self._mailbox, timetabling.timetable.services, sequences, seed)
        if self._shop:
            self._shop.begin(given)
        else:
            self._annealing.begin(given, best.tried, last.tried)

    def _note_handover(self, handover: Handover) -> None:
        if not handover.part:
            return
        self._on_part(handover.part)
        routed = pb.Routed(plan=handover.plan, share=self._policy.share)
        routed.disclosed.extend(clause.name for clause in self._policy.in_force)
        if self._tells_totals or not handover.has_prices or len({*handover.actors}) >= FEWEST_FOR_TOTAL:
            routed.masked_cost = self._secrets.masked(handover.cost, f"cost {handover.plan}")
        if handover.part.flow is not None:
            routed.masked_flow = self._secrets.masked(handover.part.flow, f"flow {handover.plan}")
        if self._mailbox.me == LEADER:
            routed.order.actors.extend(handover.actors)
            routed.timetable.MergeFrom(schedule_to_proto(handover.plan, handover.schedule))
        self._mailbox.send(COORDINATOR, routed=routed)
