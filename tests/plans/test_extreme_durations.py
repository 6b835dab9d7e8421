"""Random tiny durative tasks with very large, very small and undefined values, against an independent validator."""

import os
from collections import Counter
from contextlib import suppress

import pytest
from tiny_durations import TinyDurative
from tiny_numbers import TooLargeError

from mabfws import Status, solve
from mabfws._pddl.loading import load_texts
from mabfws._plans.text import format_result

SEEDS = 2 * int(os.environ.get("MABFWS_TEST_EXAMPLES", 100))
OPTIONS = [{}, {"share": "states"}, {"share": "reachability", "optimize": True}, {"optimize": True}]


def outcome_of(seed):
    tiny = TinyDurative(seed)
    result = solve(load_texts(tiny.files, agents=["agent"]), in_process=True, seed=seed, **OPTIONS[seed % 4])
    assert not result.optimal
    if result.status is Status.SOLVED:
        assert result.cost == pytest.approx(float(tiny.metric_of(format_result(result))), rel=1e-14)
    elif result.status is Status.BAD_INPUT:
        assert "digits that a plan holds" in result.message
    else:
        assert result.status is Status.EXHAUSTED, result.message
        with suppress(TooLargeError):
            assert not tiny.has_plan_in_turn()
    return result.status


def test_each_plan_is_valid_as_printed_and_none_in_turn_is_missed():
    outcomes = Counter()
    for seed in range(SEEDS):
        try:
            outcomes[outcome_of(seed)] += 1
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
    assert min(outcomes[Status.SOLVED], outcomes[Status.EXHAUSTED]) > SEEDS / 8
