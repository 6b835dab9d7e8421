"""Every search that mabfws offers, as a row of settings for the one loop in `lane.pxi`."""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

from mabfws._options import Options


class Measure(IntEnum):
    """A number worked out for each state; lower is better. The order is that of `evaluator.pxi`."""

    NOVELTY = 0  # w(h1..hn): 1, 2, or 3 for more
    COST_NOVELTY = 1  # w(g)
    FALSE_GOALS = 2  # G⊥, with the counts beside the others' tokens
    UNREACHABLE_GOALS = 3  # Gu: goals missing from the graph of this agent's own actions
    FF = 4  # hFF: the relaxed plan's length, infinite if Gu is not zero
    PARTIAL_FF = 5  # hFFp: its length for the reachable goals, plus Gu times the most levels of any graph so far
    RELEVANT = 6  # #r of f6: relevant facts not yet made true, from one graph
    REPLANNED_RELEVANT = 7  # #r of f5: the same from a new relaxed plan at each received state
    EPISODE = 8  # the lowest G⊥ on the path
    DISTANCE = 9  # the length of a relaxed plan over all agents' actions, from the joint check
    WEIGHTED_GOALS = 10  # G⊥, with more weight for the goals on which earlier searches got stuck
    STALE = 11  # 1 if the novelty is more than 2


class Check(IntEnum):
    """Which states must pass the joint dead-end check before they are expanded."""

    NONE = 0
    PROGRESS = 1  # those in which an own action lowered G⊥; here no later step may undo the goals that it achieved
    PUBLIC = 2  # all that will be sent


W, WG, G, GU, FF, FFP, R, R5, EPISODE, DISTANCE, GW, STALE = Measure


@dataclass(frozen=True, slots=True)
class Strategy:
    keys: tuple[Measure, ...]  # compared left to right; then lower cost, then first in
    novelty_of: tuple[Measure, ...] | None = None
    tokens_are_facts: bool = True  # in novelty
    width: int = 0  # drop states whose w(g) is higher
    reopens: bool = False  # search on from a state that is reached again more cheaply
    check: Check = Check.NONE
    wary: bool = False  # like `Check.PROGRESS`, but alone: a state goes last if a goal has left this agent's reach
    batch: int = 128  # the most states in one check
    filters: bool = False  # withhold states whose public facts are not novel
    directs: bool = False  # withhold a state from agents that read nothing that its last step changed
    backward: bool = False  # but not from those that add a precondition that is missing
    layered: bool = False  # values of G⊥ take turns
    after_stalls: int = 0  # it starts once the first lane has made no progress for this many waves
    weight: float = 1  # its share of the time

    @property
    def is_complete(self) -> bool:
        return not (self.width or EPISODE in self.keys or self.check is Check.PROGRESS)


def _best_first_width(*measures: Measure) -> Strategy:
    return Strategy(keys=(W, *measures), novelty_of=measures)


PUBLISHED = {
    "hff": Strategy(keys=(FF,)),
    "f1": _best_first_width(FF),
    "f2": _best_first_width(G, FF),
    "f3": _best_first_width(GU, G, FF),
    "f4": _best_first_width(GU, G, FFP),
    "f5": _best_first_width(G, R5),
    "f6": _best_first_width(G, R),
    "g": Strategy(keys=(WG,), reopens=True),
    "mafs": Strategy(keys=(G, FFP)),
    "mafsb": Strategy(keys=(G, FFP), directs=True, backward=True),
    "siw": Strategy(keys=(EPISODE, W), novelty_of=(EPISODE,)),
}


def _ours(keys: tuple[Measure, ...], novelty_of: tuple[Measure, ...], **settings: Any) -> Strategy:
    return Strategy(keys, novelty_of, tokens_are_facts=False, **settings)


_GREEDY = _ours((STALE, G, W), (G,), wary=True)
_RELEVANT = _ours((STALE, G, W, R), (G, R), wary=True, after_stalls=1)
_F6 = _ours((W, G, R), (G, R), after_stalls=2)
_F4 = _ours((W, GU, G, FFP), (GU, G, FFP), after_stalls=4, weight=1.5)
_LASTING = _ours((STALE, G, W), (G,), check=Check.PROGRESS, after_stalls=5)
_GUIDED = _ours((W, DISTANCE), (DISTANCE,), check=Check.PUBLIC, batch=512, after_stalls=10, weight=8)

DEFAULT = {"states": (_GREEDY, _RELEVANT, _F6, _F4), "reachability": (_GREEDY, _RELEVANT, _F6, _F4, _LASTING, _GUIDED)}
"""The lanes of the default search that last for the whole job. One more starts again whenever it is stuck."""

_REWEIGHTED = _ours((W, GW), (GW,), wary=True, after_stalls=2, weight=1.5)
RESTARTING = (_REWEIGHTED, _REWEIGHTED, replace(_REWEIGHTED, wary=False))
"""What that lane runs, in turn, until there is a plan."""

_CHEAPEST = Strategy(keys=(), layered=True, wary=True, weight=10)
_NOVEL = _ours((W,), (G,), layered=True, wary=True, weight=10)
IMPROVING = (_NOVEL, _CHEAPEST, _NOVEL, _CHEAPEST, Strategy(keys=(G, FFP), wary=True, weight=10))
"""And what it runs under `--optimize` after that."""


LARGE_TEAM = 13  # agents


def is_default(options: Options) -> bool:
    return not options.heuristic and not options.search


def starts_novel_only(options: Options, agents: int) -> bool:
    """In a large team few agents have useful work at a time, and the rest would drown it in stale states."""
    return is_default(options) and agents >= LARGE_TEAM


def lanes_for(options: Options, share: str) -> tuple[Strategy, ...]:
    lanes = DEFAULT[share] if is_default(options) else (PUBLISHED[options.heuristic or options.search or ""],)
    return tuple(adapted(lane, options, share) for lane in lanes)


def adapted(lane: Strategy, options: Options, share: str) -> Strategy:
    return replace(
        lane,
        width=options.width or 0,
        reopens=lane.reopens or options.optimize or bool(options.width),
        filters=options.filter_messages,
        directs=lane.directs or (is_default(options) and share == "reachability"),
    )


def restarting_lane(options: Options, share: str, epoch: int, has_plan: bool) -> Strategy:
    turns = IMPROVING if has_plan else RESTARTING
    return adapted(turns[epoch % len(turns)], options, share)
