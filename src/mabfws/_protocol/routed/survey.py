"""How agents agree on the task: its public facts, its requests, who can serve each, and the locks."""

import re
from collections import Counter
from collections.abc import Generator, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from mabfws._exact import Exact, exact
from mabfws._formulas.constraints import is_public, is_public_literal, preference_text
from mabfws._model import Fact, Factor
from mabfws._plans.part import PreviousPlan
from mabfws._privacy.policy import Policy
from mabfws._privacy.shared_secrets import derive
from mabfws._privacy.trading_clauses import TRUE_PRICES
from mabfws._protocol.routed.dealing import Deal, Dealing
from mabfws._protocol.routed.orders import OrderSearch, fact_of, text_of
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws._recognition.fleet import Fleet
from mabfws._recognition.model import NotRoutable
from mabfws._recognition.previous_routes import previous_services
from mabfws._recognition.structure import Structure, read_structure
from mabfws._timetable.objective import Objective
from mabfws._timetable.requests import Services
from mabfws.v1 import peer_pb2 as pb

_DIGEST_BYTES = 16
_WEIGHT = re.compile("[0-9]{1,99}(/[1-9][0-9]{0,99})?")
_Rounds = Generator[pb.Survey, list[pb.Survey], "Surveyed"]


class Surveyed(NamedTuple):
    factor: Factor  # with the public facts that only peers had
    services: Services  # of every itinerary
    deal: Deal
    locks: Sequence[Fact]  # those that several agents use
    time_weight: Exact | None  # None if the task is not timed
    objective: Objective
    has_phases: bool  # orders are handed over, and time is free

    @property
    def pooled(self) -> int:
        return len(self.deal.dealt_to)

    @property
    def is_coupled(self) -> bool:
        return bool(self.locks) or any(request.after for request in self.services.requests)


class Survey:
    def __init__(
        self, structure: Structure, mailbox: Mailbox, policy: Policy, secret: bytes, previous_plan: PreviousPlan | None
    ) -> None:
        """It begins at once. `secret` is that of all agents."""
        self.result: Surveyed | None = None
        self._structure, self._mailbox, self._policy, self._secret = structure, mailbox, policy, secret
        self._previous_steps = previous_plan.own_steps(mailbox.me) if previous_plan else []
        self._round, self._heard = 0, dict[int, pb.Survey]()
        self._rounds = self._take_part()
        self._send(next(self._rounds))

    def _send(self, message: pb.Survey) -> None:
        message.round = self._round
        self._mailbox.send_to_all(survey=message)

    def take(self, sender: int, message: pb.Survey) -> bool:
        """False if it is of the next round."""
        if message.round == self._round + 1 and sender in self._heard:
            return False
        require(message.round == self._round and sender not in self._heard and not self.result, "another round")
        require(len(message.sources) == len(message.targets), "a source without a target")
        require(not message.is_timed or _WEIGHT.fullmatch(message.time_weight), "no weight")
        self._heard[sender] = message
        if len(self._heard) == self._mailbox.agents:
            heard, self._heard, self._round = self._heard, {}, self._round + 1
            try:
                self._send(self._rounds.send([each for _, each in sorted(heard.items())]))
            except StopIteration as end:
                self.result = end.value
        return True

    def _take_part(self) -> _Rounds:
        factor = self._structure.factor
        facts = sorted(text_of(fact) for fact in factor.init if not factor.is_private(fact))
        told = yield self._opening(facts)
        time_weight = _agreed_time_weight(told)
        if len({each.facts_digest for each in told}) > 1:
            told = yield pb.Survey(facts=facts)
            factor = _with_facts(factor, {fact for each in told for fact in each.facts}.difference(facts))
            self._structure = read_structure(factor)
        fleet = Fleet(self._structure)
        listing = (search := OrderSearch(fleet, self._mailbox.me)).listing()
        listing.changes.extend(sorted(fleet.public_changes))
        listing.constants.extend(sorted(fleet.public_constants))
        told = yield listing
        if {name for each in told for name in each.changes} & {name for each in told for name in each.constants}:
            raise NotRoutable("one agent changes what another takes to be constant")
        orders = yield from search.search(told)
        dealing = Dealing(fleet, orders, search.own, previous_services(fleet, self._previous_steps))
        services, has_handovers = dealing.services, any(len(order.paths[0]) > 2 for order in orders)
        if self._structure.has_clock and has_handovers:
            raise NotRoutable("an order is handed over between vehicles that have clocks of their own")
        objective = Objective.of(self._policy.options.objective, factor, time_weight)
        may_tell = self._policy.allows(TRUE_PRICES) and self._policy.options.improves and objective.makespan > 0
        last = dealing.offer()
        last.has_only_machines = may_tell and not search.own and services.are_machines(objective.cost > 0)
        last.has_windows = self._structure.has_windows
        last.locks.extend(sorted(text_of(lock) for lock in services.locks() if not factor.is_private(lock)))
        told = yield last
        users = Counter(lock for each in told for lock in set(each.locks))
        locks = sorted(fact_of(lock) for lock in users if users[lock] > 1)
        if is_shop := last.has_only_machines and all(each.has_only_machines for each in told):
            self._policy.note_machines()
        has_phases = has_handovers and not (objective.per_tick or any(each.has_windows for each in told))
        deal = dealing.deal(told, self._mailbox.me, self._secret, has_phases, not is_shop)
        return Surveyed(factor, services, deal, locks, time_weight, objective, has_phases)

    def _opening(self, facts: Sequence[str]) -> pb.Survey:
        factor = self._structure.factor
        rules = [
            (exact(t.time), t.atom, t.holds, t.value) for t in factor.timed_literals if is_public_literal(factor, t)
        ]
        preferences = [(preference_text(p), p.weight) for p in factor.preferences if is_public(factor, p.constraints)]
        opening = pb.Survey(facts_digest=self._digest(facts), rules_digest=self._digest([*rules, *preferences]))
        if factor.actions:
            opening.is_timed, opening.time_weight = factor.is_timed, str(exact(factor.cost_of_time) * factor.is_timed)
        return opening

    def _digest(self, items: Iterable[object]) -> bytes:
        return derive(self._secret, f"digest {sorted(map(str, items))}", _DIGEST_BYTES)


def _agreed_time_weight(told: Sequence[pb.Survey]) -> Exact | None:
    if len({each.rules_digest for each in told}) > 1:
        raise NotRoutable("the agents have different public timed literals or preferences")
    if len(are_timed := {each.is_timed for each in told if each.HasField("is_timed")}) != 1:
        raise NotRoutable("only some agents' actions have durations")
    weights = [each.time_weight for each in told if each.is_timed]
    return max(map(Fraction, weights)) if True in are_timed else None


def _with_facts(factor: Factor, texts: set[str]) -> Factor:
    objects = set(factor.objects_of["object"])
    facts = (
        fact for fact in map(fact_of, sorted(texts)) if fact[0] in factor.predicates and objects.issuperset(fact[1:])
    )
    known = [f for f in facts if len(f) == 1 + len(factor.predicates[f[0]]) and not factor.is_private(f)]
    return replace(factor, init=(*factor.init, *known))
