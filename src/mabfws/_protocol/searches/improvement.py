"""The search that makes a plan better: its solution goes from route to route, and so from agent to agent.

In a route's turn its agent reorders it, and offers swaps to one other route. That one's agent makes its half of the
best, and the first keeps or undoes the whole. Turns come in *cycles*, each twice as long as the last, in which the
temperature falls to zero. `solution.pxi` explains the terms.
"""

import random
from collections.abc import Sequence
from typing import Any

from mabfws._costs import from_units
from mabfws._privacy.policy import LEADER
from mabfws._protocol.searches.context import SearchContext
from mabfws._protocol.searches.messaging import MessagingSearch, Run
from mabfws._protocol.searches.routes import BETTER, OwnRoutes
from mabfws._protocol.transport.mailbox import require
from mabfws._routing.from_task import LocalSearch, Solution
from mabfws.v1 import peer_pb2 as pb

_REORDERING, _OFFERING = 1_500_000, 3_000_000  # work in one turn
_TEMPERATURE = 0.15  # at the second cycle's start, as a share of the score for each request
_HOTTEST_CYCLE = 4  # up to here, a longer one starts hotter
_COLD_PART = 0.15  # of a cycle
_MAX_FIRST_LAPS = 8
_MAX_VAIN_CYCLES = 3
_MAX_TURNS_UNSEEN = 100  # before a better solution becomes a plan, which takes time
_MUCH_BETTER = 0.85  # a timed solution that is so good waits less, as a large team's laps may outlast the time limit


class ImprovementSearch(MessagingSearch):
    def __init__(self, context: SearchContext) -> None:
        super().__init__(context)
        self._own = OwnRoutes(context)
        self._options = context.policy.options
        self._chance = random.Random(context.seed * context.agents + context.me)
        self._plan = self._past_work = self._past_tries = 0
        self._plan_cost = self._time_share = 0.0
        self._told: dict[int, Sequence[pb.Chain]] = {}  # to the leader, by agent
        self._holders: list[int] = []  # by route: its agent
        self._solution: Solution | None = None
        self._local_searches: dict[int, LocalSearch] = {}  # by own route
        self._held: pb.Rota | None = None  # in the turn of one of those
        self._asked: tuple[pb.Rota, float] | None = None  # the offers, and the most that the solution may then score

    @property
    def can_step(self) -> bool:
        return self._held is not None and not self.partial_plan

    @property
    def expanded(self) -> int:
        return self._past_tries + sum(local_search.tried for local_search in self._local_searches.values())

    generated = expanded

    @property
    def work(self) -> int:
        return self._past_work + sum(local_search.work for local_search in self._local_searches.values())

    @property
    def memory(self) -> int:
        return sum(label_sets.memory for label_sets in self._own.label_sets)

    def take_plan(self, plan: int, cost: int, cost_of_time: int, steps: Run) -> None:
        """Start anew from this agent's steps in another search's plan. Both costs are sums over all its steps."""
        for_makespan = self._options.objective == "makespan"
        self._time_share = 1.0 if for_makespan else min(cost_of_time / max(cost, 1), 1.0)
        self._past_work, self._past_tries = self.work, self.expanded
        self._plan, self._plan_cost, self._told, self._local_searches, self.given_up = (
            plan,
            from_units(cost),
            {},
            {},
            False,
        )
        self._solution = self._held = self._asked = self.partial_plan = None
        routes = self._own.describe(steps)
        self._send(LEADER, chains=pb.Chains(chains=routes, holders=[self._me] * len(routes)))

    def to_actions(self, partial_plan: pb.Fair) -> list[Run]:
        return self._own.to_actions(partial_plan)

    def _send(self, to: int, **body: Any) -> None:
        for message in body.values():
            message.plan = self._plan
        self._mail.append((to, body))

    def on_message(self, sender: int, kind: str, body: Any) -> bool:
        require(kind in ("chains", "rota"), "a message that is not for improvement")
        if body.plan != self._plan:
            return bool(body.plan < self._plan)
        if kind == "chains":
            self._on_routes(sender, body)
            return True
        if not self._solution:
            return False
        require(not self._held and len(body.able) == len(self._holders) and body.cycle < 40, "a solution out of turn")
        require(max(body.turn, body.unseen, body.vain_cycles) < 1 << 31, "an impossible count")
        is_senders = body.by < len(self._holders) and self._holders[body.by] == sender
        require(is_senders and body.to in self._local_searches, "a solution for another route")
        self._load(body)
        if self._asked and body.to == self._asked[0].by:
            require(body.by == self._asked[0].to, "an answer that nobody asked for")
            self._conclude(body)
        elif body.swaps:
            self._answer(body)
        else:
            require(not self._asked, "a turn in place of an answer")
            self._held = body
        return True

    def _on_routes(self, sender: int, told: pb.Chains) -> None:
        require(not self._solution, "routes of a plan that is under way")
        if self._me == LEADER:
            require(told.chains and told.holders == [sender] * len(told.chains), "not the sender's routes")
            require(sender not in self._told, "routes twice")
            self._told[sender] = told.chains
            if len(self._told) < self._agents:
                return
            holders = [agent for agent in range(self._agents) for _ in self._told[agent]]
            told = pb.Chains(chains=[route for n in range(self._agents) for route in self._told[n]], holders=holders)
            for peer in set(range(self._agents)) - {LEADER}:
                self._send(peer, chains=told)
        self._holders = holders = list(told.holders)
        own = [route for route, agent in enumerate(holders) if agent == self._me]
        is_whole = holders == sorted(holders) and set(holders) == set(range(self._agents))
        require(
            is_whole and (len(holders), len(own)) == (len(told.chains), len(self._own.label_sets)), "not all routes"
        )
        self._solution = solution = Solution(self._own.label_sets[0], told.chains, self._time_share)
        self.counters = solution.counters
        for route, label_sets in zip(own, self._own.label_sets, strict=True):
            self._local_searches[route] = LocalSearch(solution, label_sets, route, self._context.seed + self._plan)
            self._past_work -= self._local_searches[route].work
        if self._me == LEADER:
            best = solution.value if self._time_share else self._plan_cost
            if self._time_share and self.counters:  # the plan was timed without them, and may gain as it is
                best = max(best, self._plan_cost)
            self._held = pb.Rota(able=[b""] * len(holders), best=best)

    def _load(self, message: pb.Rota) -> None:
        assert self._solution
        self._solution.load(message.lengths, message.items, message.gaps, message.spans, message.tails)

    def _pass(self, came: pb.Rota, to: int | None = None, swaps: Sequence[pb.Swap] = ()) -> pb.Rota:
        """From the route that it came to; unless told, to the next."""
        assert self._solution
        to = (came.to + 1) % len(self._holders) if to is None else to
        lengths, visits, travel, service, final_travel = self._solution.dump()
        passed = pb.Rota(
            lengths=lengths, items=visits, gaps=travel, spans=service, tails=final_travel, to=to, by=came.to
        )
        passed.swaps.extend(swaps)
        passed.able.extend(came.able)
        for name in ("slack", "best", "cycle", "turn", "unseen", "vain_cycles", "has_changed"):
            setattr(passed, name, getattr(came, name))
        self._send(self._holders[to], rota=passed)
        return passed

    def step(self, budget: int) -> None:
        assert self._held and self._solution
        held, local_search, routes = self._held, self._local_searches[self._held.to], len(self._holders)
        laps = min(max(self._solution.size // routes // 2, 1), _MAX_FIRST_LAPS)
        length = routes * laps << held.cycle
        is_overdue = held.unseen >= min(routes + self._solution.size // 2, _MAX_TURNS_UNSEEN)
        if self._own.are_timed and self._solution.value < _MUCH_BETTER * held.best:
            is_overdue |= held.unseen >= routes
        if self._solution.value < BETTER * held.best and (held.turn >= length or is_overdue):
            self.partial_plan = self._linearize(self._solution)
            held.best, held.unseen, held.vain_cycles = self._solution.value, 0, 0
            return
        self._held = None
        if held.turn >= length and not self._next_cycle(held):
            self.given_up = True
            return
        held.turn, held.unseen = held.turn + 1, held.unseen + 1
        warmth = max(1 - _COLD_PART - held.turn / length, 0) * min(held.cycle, _HOTTEST_CYCLE)
        local_search.temperature = _TEMPERATURE * warmth * local_search.score / max(self._solution.size, 1)
        if self._own.is_fixed or not self._offer(held, local_search):
            self._pass(held)

    def _linearize(self, solution: Solution) -> pb.Fair:
        routes, projections = solution.linearize(self._own.label_sets[0])
        actors = [self._holders[route] for route in routes]
        vehicles = [route - self._holders.index(actor) for route, actor in zip(routes, actors, strict=True)]
        return pb.Fair(actors=actors, units=vehicles, sides=projections)

    def _next_cycle(self, held: pb.Rota) -> bool:
        """Return whether there is to be one. The first is cold, so only later ones show that nothing can change."""
        goes_on = not held.cycle or (held.has_changed and self._options.optimize)
        held.cycle, held.turn, held.has_changed = held.cycle + 1, 0, False
        held.vain_cycles += 1
        return goes_on and held.vain_cycles <= _MAX_VAIN_CYCLES + 1

    def _offer(self, held: pb.Rota, local_search: LocalSearch) -> bool:
        changes = local_search.changes
        local_search.reorder(_REORDERING)
        held.has_changed |= local_search.changes > changes
        held.able[held.to] = local_search.can_serve
        own = int.from_bytes(local_search.can_serve, "little")
        partners = [
            n for n, can_serve in enumerate(held.able) if n != held.to and own & int.from_bytes(can_serve, "little")
        ]
        if self._own.are_timed:
            partners = [n for n in partners if local_search.can_swap_with(n, held.able[n])] or partners
        if not partners:
            return False
        partner = self._chance.choice(partners)
        offers = local_search.offers(partner, held.able[partner], _OFFERING)
        if offers:
            held.slack = local_search.draw_threshold()
            swaps = [pb.Swap(gives=gives, takes=takes, dearer=extra_cost) for gives, takes, extra_cost in offers]
            self._asked = self._pass(held, partner, swaps), local_search.score + held.slack
        return bool(offers)

    def _answer(self, offer: pb.Rota) -> None:
        require(not self._own.is_fixed and offer.by != offer.to, "offers to a route that takes none")
        swaps = [(swap.gives, swap.takes, swap.dearer) for swap in offer.swaps]
        best = self._local_searches[offer.to].answer(offer.by, swaps, offer.slack)
        self._pass(offer, offer.by, [] if best is None else [offer.swaps[best]])

    def _conclude(self, answer: pb.Rota) -> None:
        assert self._asked
        (before, most), self._asked, local_search = self._asked, None, self._local_searches[answer.to]
        if answer.swaps and local_search.conclude(answer.swaps[0].takes) and local_search.score <= most:
            answer.has_changed = True
        else:
            self._load(before)
        self._pass(answer)
