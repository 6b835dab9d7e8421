"""Which grounder an agent's model and job need."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from mabfws._errors import UnsupportedError
from mabfws._grounding.grounder import FactorGrounder, Grounder
from mabfws._model import Fact, Factor
from mabfws._privacy.clauses import TIMES
from mabfws._privacy.policy import Policy

if TYPE_CHECKING:
    from mabfws._blackbox import BlackBox


def grounder_for(
    model: "Factor | BlackBox", policy: Policy, is_alone: bool, splits: int, notes: Sequence[Fact]
) -> Grounder:
    """`splits` is that of the last `Restart`, and `notes` are those that peers have pooled for the timeline search."""
    if not isinstance(model, Factor):
        from mabfws._grounding.black_box import BlackBoxGrounder

        if notes:
            raise UnsupportedError("a black box cannot plan beside timed literals, constraints, preferences or gains")
        return BlackBoxGrounder(model)
    if not (splits or notes or model.needs_timeline):
        for_makespan = policy.options.objective == "makespan"
        return FactorGrounder(model, for_makespan, partial(policy.allows, TIMES), is_alone=is_alone)
    from mabfws._grounding.timeline.grounder import TimelineGrounder

    if policy.executes or policy.options.width or not policy.options.is_default_search:
        where = "cannot be executed" if policy.executes else "need the default search, with no width"
        raise UnsupportedError(f"timed literals, constraints, preferences and gains {where}")
    return TimelineGrounder(model, notes, splits)
