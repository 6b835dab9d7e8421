"""Every search that mabfws offers, as a row of settings."""

from dataclasses import replace
from enum import IntEnum
from typing import Any

from mabfws._options import Options
from mabfws._records import record

# Short names, after the paper's, for the files in `heuristics/`. A row may also name one of those directly.
W, WG, NOT_NOVEL = "novelty", "cost_novelty", "not_novel"
G, GW, GU = "false_goals", "weighted_goals", "unreachable_goals"
FF, FFP, R, R5 = "ff", "partial_ff", "relevant", "replanned_relevant"
EPISODE, DISTANCE, PENDING = "episode", "distance", "pending_agents_hash"


class Check(IntEnum):
    """Which states must pass the joint dead-end check before they are expanded."""

    NONE = 0
    PROGRESS = 1  # those in which an own action lowered G⊥; here no later step may undo the goals that it achieved
    PUBLIC = 2  # all that will be sent


@record
class Strategy:
    keys: tuple[str, ...]  # compared left to right; then lower cost, then first in
    novelty_of: tuple[str, ...] | None = None
    progress: str = G  # what the scheduler hears of as goals left
    tokens_are_facts: bool = True  # in novelty
    width: int = 0  # drop states whose w(g) is higher
    drops_not_novel: bool = False  # drop states whose novelty is more than 2
    is_throttled: bool = False  # the scheduler may limit how many of those it expands
    reopens: bool = False  # search on from a state that is reached again more cheaply
    check: Check = Check.NONE
    protects_goals: bool = False  # like `Check.PROGRESS`, but alone: a state goes last if a goal is out of its reach
    batch: int = 128  # the most states in one check
    filters: bool = False  # withhold states whose public facts are not novel
    layered: bool = False  # values of G⊥ take turns
    after_stalls: int = 0  # it starts once the first search has made no progress for this many waves
    weight: float = 1  # its share of the time
    kind: str = "best first"  # a key of `SEARCHES` in `_protocol/searches/instance.py`
    runs_first: bool = False  # it runs alone before the others start, and gives way where it does not suit
    improves: bool = False  # the same, after each plan that another search finds
    repairs: bool = False  # it starts from an old plan
    shares_plans: bool = False  # agents see the public side of whole partial plans

    @property
    def runs_alone(self) -> bool:
        """Whether it mostly waits for answers, which come slowly from agents that are busy with other searches."""
        return bool(self.check) or self.shares_plans

    @property
    def has_hints(self) -> bool:
        return EPISODE in self.keys or DISTANCE in self.keys

    @property
    def is_complete(self) -> bool:
        return not (
            self.runs_first or self.shares_plans or self.width or self.drops_not_novel or self.check is Check.PROGRESS
        )


def _best_first_width(*heuristics: str) -> Strategy:
    return Strategy(keys=(W, *heuristics), novelty_of=heuristics)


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
    "mafsb": Strategy(keys=(G, FFP)),  # the disclosure policy has it send by what agents read and add
    "siw": Strategy(keys=(EPISODE, W), novelty_of=(EPISODE,), drops_not_novel=True),
}


def _ours(keys: tuple[str, ...], novelty_of: tuple[str, ...], **settings: Any) -> Strategy:
    return Strategy(keys, novelty_of, tokens_are_facts=False, is_throttled=True, **settings)


_GREEDY = _ours((NOT_NOVEL, G, W), (G,), protects_goals=True)
_RELEVANT = _ours((NOT_NOVEL, G, W, R), (G, R, PENDING), protects_goals=True, after_stalls=1)
_F4 = _ours((W, GU, G, FFP), (GU, G, FFP), after_stalls=4, weight=1.5)
_GOAL_PRESERVING = _ours((NOT_NOVEL, G, W), (G,), check=Check.PROGRESS, after_stalls=5)
_GUIDED = _ours((W, DISTANCE), (DISTANCE,), check=Check.PUBLIC, batch=512, after_stalls=10, weight=8)

_SUBGOALS = Strategy((), kind="subgoals", runs_first=True)
_EXPLORATION = Strategy((), kind="exploration", runs_first=True)  # in its place, where agents tell only states
_REPAIR = Strategy((), kind="repair with subgoals", runs_first=True, repairs=True)
_REPAIR_WITH_EXPLORATION = replace(_REPAIR, kind="repair with exploration")
_INSERTION = Strategy((), kind="insertion", shares_plans=True, weight=4)
_IMPROVEMENT = Strategy((), kind="improvement", shares_plans=True, improves=True)

DEFAULT = (_GREEDY, _RELEVANT, _F4, _GOAL_PRESERVING, _GUIDED, _SUBGOALS, _INSERTION, _IMPROVEMENT)
"""The searches of the default portfolio that last for the whole job. One more starts again whenever it is stuck."""

_REWEIGHTED = _ours((W, GW), (GW,), progress=GW, protects_goals=True, after_stalls=2, weight=1.5)
RESTARTING = (_REWEIGHTED, _REWEIGHTED, replace(_REWEIGHTED, protects_goals=False))
"""What that one runs, in turn, until there is a plan."""

_CHEAPEST = Strategy(keys=(), layered=True, protects_goals=True, weight=10)
_NOVEL = _ours((W,), (G,), layered=True, protects_goals=True, weight=10)
IMPROVING = (_NOVEL, _CHEAPEST, _NOVEL, _CHEAPEST, Strategy(keys=(G, FFP), protects_goals=True, weight=10))
"""And what it runs under `--optimize` after that."""


def portfolio_for(options: Options, may_check: bool, may_share_plans: bool, repairs: bool = False) -> list[Strategy]:
    portfolio = DEFAULT if options.is_default_search else (PUBLISHED[options.heuristic or options.search or ""],)
    allowed = [
        _EXPLORATION if row.runs_first and not may_check else row for row in portfolio if may_check or not row.check
    ]
    allowed = [
        row for row in allowed if (may_share_plans or not row.shares_plans) and (options.improves or not row.improves)
    ]
    allowed[1:1] = [_REPAIR if may_check else _REPAIR_WITH_EXPLORATION] * repairs
    return [_adapted(strategy, options) for strategy in allowed if strategy.kind == "best first" or not options.width]


def restarting_strategy(options: Options, epoch: int, has_plan: bool) -> Strategy:
    turns = IMPROVING if has_plan else RESTARTING
    return _adapted(turns[epoch % len(turns)], options)


def _adapted(strategy: Strategy, options: Options) -> Strategy:
    reopens = strategy.reopens or options.optimize or bool(options.width)
    return replace(strategy, width=options.width or 0, reopens=reopens, filters=options.filter_messages)
