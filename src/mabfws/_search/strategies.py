"""Every search that mabfws offers, as a row of settings for the one loop in `lane.pxi`."""

from dataclasses import dataclass, replace
from enum import IntEnum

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
    DISTANCE = 9  # hand-overs between agents that the goals still need, from the joint dead-end check


class Check(IntEnum):
    """Which states must pass the joint dead-end check before they are expanded."""

    NONE = 0
    PROGRESS = 1  # those in which an own action lowered G⊥
    PUBLIC = 2  # all that will be sent


W, WG, G, GU, FF, FFP, R, R5, EPISODE, DISTANCE = Measure


@dataclass(frozen=True, slots=True)
class Strategy:
    keys: tuple[Measure, ...]  # compared left to right; then lower cost, then first in
    novelty_of: tuple[Measure, ...] | None = None
    tokens_are_facts: bool = True  # in novelty
    width: int = 0  # drop states whose w(g) is higher
    reopens: bool = False  # search on from a state that is reached again more cheaply
    check: Check = Check.NONE
    batch: int = 256  # the most states in one check
    filters: bool = False  # withhold states whose public facts are not novel
    directs: bool = False  # withhold a state from agents that read nothing that its last step changed
    backward: bool = False  # but not from those that add a precondition that is missing
    layered: bool = False  # values of G⊥ take turns
    after_stalls: int = 0  # it starts once the first lane has made no progress for this many waves
    weight: float = 1  # its share of the time

    @property
    def is_complete(self) -> bool:
        return not self.width and EPISODE not in self.keys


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

_F4 = replace(PUBLISHED["f4"], tokens_are_facts=False, after_stalls=5)
_F6 = replace(PUBLISHED["f6"], tokens_are_facts=False)
_CHECKED = replace(_F6, keys=(W, G), novelty_of=(G,), check=Check.PROGRESS, after_stalls=5)
_GUIDED = replace(_F6, keys=(W, G, DISTANCE), novelty_of=(G, DISTANCE), check=Check.PUBLIC, after_stalls=20)

DEFAULT = {"states": (_F6, _F4), "reachability": (_F6, _F4, _CHECKED, _GUIDED)}

IMPROVERS = (replace(_F6, layered=True, reopens=True), replace(_F6, reopens=True))
"""Under `--optimize`, the default search runs these in turn, each from the start, beside a lane that never restarts."""


def is_default(options: Options) -> bool:
    return not options.heuristic and not options.search


def lanes_for(options: Options, share: str) -> tuple[Strategy, ...]:
    lanes = DEFAULT[share] if is_default(options) else (PUBLISHED[options.heuristic or options.search or ""],)
    return tuple(adapted(lane, options) for lane in lanes)


def adapted(lane: Strategy, options: Options) -> Strategy:
    return replace(
        lane,
        width=options.width or 0,
        reopens=lane.reopens or options.optimize or bool(options.width),
        filters=options.filter_messages,
    )
