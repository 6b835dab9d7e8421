"""Which jobs are better planned as routing than by the general search."""

import math
from typing import TYPE_CHECKING

from mabfws._model import Factor, Formula, Junction
from mabfws._options import Options

if TYPE_CHECKING:
    from mabfws._recognition.structure import Structure

_MANY_GOALS = 8  # with fewer, the general search is as good at `plans`, and may prove its plan the best


def may_route(factor: Factor, options: Options, share: str) -> bool:
    """Whether it is worth reading as routing, at the level that its owner allows."""
    if not options.is_default_search or options.width or options.filter_messages or options.settle:
        return False
    if share != "plans" or options.objective == "flow":
        return share in ("trades", "plans")
    has_times = factor.is_timed or any(effect.updates for action in factor.actions for effect in action.effects)
    return not 0 < _goals_of(factor) < _MANY_GOALS and (has_times or not factor.actions)


def prefers_routing(structure: "Structure", options: Options) -> bool:
    """At `plans`. On other tasks the general search has its first plan sooner, or chooses settings better."""
    is_large = _goals_of(structure.factor) >= _MANY_GOALS and (structure.factor.is_timed or structure.has_clock)
    gains = structure.is_constrained or (options.improves and not structure.has_settings)
    return options.objective == "flow" or (is_large and gains)


def _goals_of(factor: Factor) -> int:
    return _count(factor, factor.goal) + len(factor.preferences)


def _count(factor: Factor, goal: Formula) -> int:
    """Its conjuncts, with each `forall` written out."""
    if not (isinstance(goal, Junction) and goal.every):
        return 1
    cases = math.prod(len(factor.objects_of[variable.type]) for variable in goal.variables)
    return cases * sum(_count(factor, part) for part in goal.parts)
