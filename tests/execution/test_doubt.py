"""The facts that a lost agent's step may yet change."""

import pytest
from jobs import factor_files, task_of

from mabfws import Step
from mabfws._execution.belief import Belief, Effect
from mabfws._execution.models import model_of
from mabfws._execution.plan_monitor import BrokenError, try_step

OPEN = ("", ("open",))


@pytest.mark.parametrize(
    ("needs", "effect"), [("(not (open))", "(through)"), ("", "(open)"), ("", "(not (open)) (through)")]
)
def test_no_step_reads_or_sets_a_fact_in_doubt_until_it_is_reported(needs, effect):
    (factor,) = task_of(factor_files("a", [("go", needs, effect, 1)], public="open through", goal="(through)")).factors
    belief, step = Belief.at_first(model_of("a", factor)), Step("a", "go", ())
    belief.doubt(0, 1, Effect({OPEN: True}, {}, frozenset([OPEN])))
    with pytest.raises(BrokenError, match="a lost agent"):
        try_step(belief.copy(), 1, step)
    belief.set(OPEN, False)
    assert try_step(belief, 1, step).effect.writes
