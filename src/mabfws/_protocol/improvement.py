"""The lane that makes a plan better: its rota goes from agent to agent.

In its turn an agent reorders its own chain, and offers swaps to one other agent. That makes its half of the best one,
and the first keeps or undoes the whole. Turns come in *cycles*, each twice as long as the last, in which the heat falls
to nothing. `rota.pxi` explains the terms.
"""

import random
from collections.abc import Sequence
from functools import cache, partial
from typing import Any

from mabfws._costs import from_units
from mabfws._grounding.task import GroundStep
from mabfws._plans.schedule import footprint
from mabfws._privacy.policy import LEAD
from mabfws._protocol.parts import Parts
from mabfws._protocol.post import require
from mabfws._protocol.talker import Run, Talker
from mabfws._search import kernel
from mabfws.v1 import peer_pb2 as pb

_REORDERING, _OFFERING = 1_500_000, 3_000_000  # work in one turn
_HEAT = 0.15  # at the first warm cycle's start, as a share of the score for each bundle
_HOTTEST_CYCLE = 4  # up to here, a longer one starts hotter
_COLD_PART = 0.15  # of a cycle
_MOST_FIRST_LAPS = 8
_MOST_VAIN_CYCLES = 3
_MOST_TURNS_UNSEEN = 100  # before a better rota becomes a plan, which takes time
_BETTER = 1 - 1e-6  # times are rounded


class ImprovementLane(Talker):
    def __init__(self, parts: Parts) -> None:
        super().__init__(parts)
        self._all_ways = cache(partial(kernel.Ways, parts.prepared.compiled))  # by whether they take chores
        self._ways: kernel.Ways = self._all_ways(False)
        self._options = parts.policy.options
        self._chance = random.Random(parts.seed * parts.agents + parts.me)
        self._plan = self._past_work = self._past_tries = 0
        self._plan_cost = 0.0
        self._fixed: list[Run] | None = None  # its steps, if it cannot find others
        self._chains: dict[int, pb.Chain] = {}
        self._rota: kernel.Rota | None = None
        self._trader: kernel.Trader | None = None
        self._held: pb.Rota | None = None  # in this agent's turn
        self._asked: tuple[int, pb.Rota, float] | None = None  # whom; the rota then, and the most that it may score

    @property
    def can_step(self) -> bool:
        return self._held is not None and not self.draft

    @property
    def expanded(self) -> int:
        return self._past_tries + (self._trader.tried if self._trader else 0)

    generated = expanded

    @property
    def work(self) -> int:
        return self._past_work + (self._trader.work if self._trader else 0)

    @property
    def memory(self) -> int:
        return self._ways.memory

    def take_plan(self, plan: int, cost: int, steps: Run) -> None:
        """Start anew from this agent's steps in another lane's plan."""
        self._past_work, self._past_tries = self.work, self.expanded
        self._plan, self._plan_cost, self._chains, self.given_up = plan, from_units(cost), {}, False
        self._rota = self._trader = self._held = self._asked = self.draft = None
        runs: list[Run] = [[]]
        for action, step in steps:
            runs[-1].append((action, step))
            if any(self._footprint(step)):
                runs.append([])
        fixed = self._as_it_is(runs)
        found = None if self._parts.prepared.task.successors else self._find_chain(runs, fixed)
        self._fixed = None if found else runs
        self._send(LEAD, chains=pb.Chains(chains=[found or fixed]))

    def _find_chain(self, runs: list[Run], fixed: pb.Chain) -> pb.Chain | None:
        """With private steps of its own choice, if those are as cheap."""
        for with_chores in (False, True):
            self._ways = self._all_ways(with_chores)
            fields = kernel.describe_chain(self._ways, [run[-1][0] for run in runs[:-1]])
            if fields and _BETTER * _cost(chain := pb.Chain(positions=fixed.positions, **fields)) <= _cost(fixed):
                return chain
        return None

    def _footprint(self, step: GroundStep) -> tuple[Sequence[int], Sequence[int]]:
        return footprint(step, self._parts.prepared.task.first_private)[:2]

    def _as_it_is(self, runs: list[Run]) -> pb.Chain:
        numbers = self._parts.prepared.task.numbers

        def price(steps: Run) -> float:
            return from_units(
                sum(step.span or 0 if numbers and numbers.prices_time else step.cost for _, step in steps)
            )

        no_sums = [0] * bool(self._parts.prepared.layout.values)
        chain = pb.Chain(tail=price(runs[-1]), bundles=range(len(runs) - 1))
        for run in runs[:-1]:
            reads, writes = self._footprint(run[-1][1])
            chain.positions.append(run[-1][1].position)
            chain.sides.extend([len(reads), 0, len(writes), 0, *no_sums, *reads, *writes])
            chain.gaps.append(price(run[:-1]))
            chain.spans.append(price(run[-1:]))
        return chain

    def spell_out(self, draft: pb.Fair) -> list[Run]:
        return self._fixed or super().spell_out(draft)

    def _send(self, to: int, **body: Any) -> None:
        for message in body.values():
            message.plan = self._plan
        self._mail.append((to, body))

    def on_message(self, sender: int, kind: str, body: Any) -> bool:
        require(kind in ("chains", "rota"), "a message that is not for improvement")
        if body.plan != self._plan:
            return bool(body.plan < self._plan)
        if kind == "chains":
            self._on_chains(sender, body.chains)
            return True
        if not self._rota:
            return False
        require(not self._held and len(body.able) == self._agents and body.cycle < 40, "a rota out of turn")
        require(max(body.turn, body.unseen, body.vain_cycles) < 1 << 31, "an impossible count")
        self._load(body)
        if self._asked:
            require(sender == self._asked[0], "an answer that nobody asked for")
            self._conclude(body)
        elif body.swaps:
            self._answer(sender, body)
        else:
            self._held = body
        return True

    def _on_chains(self, sender: int, chains: Sequence[pb.Chain]) -> None:
        require(not self._rota, "chains of a plan that is under way")
        if self._me == LEAD:
            require(len(chains) == 1 and sender not in self._chains, "not one chain")
            self._chains[sender] = chains[0]
            if len(self._chains) < self._agents:
                return
            chains = [self._chains[agent] for agent in range(self._agents)]
            for peer in set(range(self._agents)) - {LEAD}:
                self._send(peer, chains=pb.Chains(chains=chains))
        require(len(chains) == self._agents, "not every agent's chain")
        for_makespan = self._options.objective == "makespan" or bool(self._parts.prepared.layout.time_weight)
        self._rota = kernel.Rota(self._ways, chains, for_makespan)
        self._trader = kernel.Trader(self._rota, self._ways, self._me, self._parts.seed + self._plan)
        self._past_work -= self._trader.work
        if self._me == LEAD:
            self._held = pb.Rota(able=[b""] * self._agents, best=self._rota.value if for_makespan else self._plan_cost)

    def _load(self, message: pb.Rota) -> None:
        assert self._rota
        self._rota.load(message.lengths, message.items, message.gaps, message.spans, message.tails)

    def _pass(self, to: int, message: pb.Rota, swaps: Sequence[pb.Swap] = ()) -> pb.Rota:
        assert self._rota
        lengths, items, gaps, spans, tails = self._rota.dump()
        passed = pb.Rota(lengths=lengths, items=items, gaps=gaps, spans=spans, tails=tails, swaps=swaps)
        passed.able.extend(message.able)
        for name in ("slack", "best", "cycle", "turn", "unseen", "vain_cycles", "has_changed"):
            setattr(passed, name, getattr(message, name))
        self._send(to, rota=passed)
        return passed

    def step(self, budget: int) -> None:
        assert self._held and self._rota and self._trader
        held, trader = self._held, self._trader
        laps = min(max(self._rota.size // self._agents // 2, 1), _MOST_FIRST_LAPS)
        length = self._agents * laps << held.cycle
        if self._rota.value < _BETTER * held.best and (held.turn >= length or self._is_overdue(held)):
            actors, sides = self._rota.fair_copy(self._ways)
            self.draft = pb.Fair(actors=actors, sides=sides)
            held.best, held.unseen, held.vain_cycles = self._rota.value, 0, 0
            return
        self._held = None
        if held.turn >= length and not self._next_cycle(held):
            self.given_up = True
            return
        held.turn, held.unseen = held.turn + 1, held.unseen + 1
        warmth = max(1 - _COLD_PART - held.turn / length, 0) * min(held.cycle, _HOTTEST_CYCLE)
        trader.heat = _HEAT * warmth * trader.score / max(self._rota.size, 1)
        if self._fixed or not self._offer(held):
            self._pass(self._next, held)

    def _is_overdue(self, held: pb.Rota) -> bool:
        assert self._rota
        return held.unseen >= min(self._agents + self._rota.size // 2, _MOST_TURNS_UNSEEN)

    def _next_cycle(self, held: pb.Rota) -> bool:
        """Return whether there is to be one. The first is cold, so only later ones show that nothing can change."""
        goes_on = not held.cycle or (held.has_changed and self._options.optimize)
        held.cycle, held.turn, held.has_changed = held.cycle + 1, 0, False
        held.vain_cycles += 1
        return goes_on and held.vain_cycles <= _MOST_VAIN_CYCLES + 1

    def _reorder(self, held: pb.Rota) -> None:
        assert self._trader
        changes = self._trader.changes
        self._trader.reorder(_REORDERING)
        held.has_changed |= self._trader.changes > changes

    def _offer(self, held: pb.Rota) -> bool:
        assert self._trader
        self._reorder(held)
        held.able[self._me] = self._trader.able
        own = int.from_bytes(self._trader.able, "little")
        partners = [n for n, able in enumerate(held.able) if n != self._me and own & int.from_bytes(able, "little")]
        if not partners:
            return False
        partner = self._chance.choice(partners)
        offers = self._trader.offers(partner, held.able[partner], _OFFERING)
        if offers:
            held.slack = self._trader.draw_slack()
            swaps = [pb.Swap(gives=gives, takes=takes, dearer=dearer) for gives, takes, dearer in offers]
            self._asked = partner, self._pass(partner, held, swaps), self._trader.score + held.slack
        return bool(offers)

    def _answer(self, asker: int, offer: pb.Rota) -> None:
        require(not self._fixed, "offers to an agent that takes none")
        assert self._trader
        best = self._trader.answer(asker, [(swap.gives, swap.takes, swap.dearer) for swap in offer.swaps], offer.slack)
        self._pass(asker, offer, [] if best is None else [offer.swaps[best]])

    def _conclude(self, answer: pb.Rota) -> None:
        assert self._asked and self._trader
        (_, before, most), self._asked = self._asked, None
        if answer.swaps and self._trader.conclude(answer.swaps[0].takes) and self._trader.score <= most:
            answer.has_changed = True
        else:
            self._load(before)
        self._pass(self._next, answer)


def _cost(chain: pb.Chain) -> float:
    return sum(chain.gaps) + sum(chain.spans) + chain.tail
