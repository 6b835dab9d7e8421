"""Random tiny tasks with extreme numbers, against an exhaustive solver and a validator of their own."""

import os
import re
from collections import Counter
from fractions import Fraction

import pytest
from extreme_numbers import SPENT, WEAR, Extreme
from jobs import simulate
from tiny_numbers import TooLargeError

from mabfws import Status
from mabfws._errors import InputError, UnsupportedError
from mabfws._pddl.loading import load_texts, parse_factor
from mabfws._pddl.task import Task
from mabfws._pddl.writing import write_factor
from mabfws._plans.validate import validate

SEEDS = int(os.environ.get("MABFWS_TEST_EXAMPLES", 80))
ROUNDING = Fraction(4, 10**18)  # of a step's costs


def plain(tiny, agents=()):
    return load_texts(dict(zip(("domain.pddl", "problem.pddl"), tiny.texts(), strict=True)), agents)


def sent(tiny):
    """Divided by inference, and read back from the texts that go to the services."""
    return Task(tuple(parse_factor(*write_factor(factor), factor.agent) for factor in plain(tiny, ["agent"]).factors))


def factored(tiny):
    texts = ((agent, zip(("domain", "problem"), tiny.texts(agent), strict=True)) for agent in tiny.agents)
    return load_texts({f"{kind}-{agent}.pddl": text for agent, pair in texts for kind, text in pair})


def owned(tiny):
    return Task(tuple(parse_factor(*tiny.texts(agent), agent) for agent in tiny.agents), partial=True)


READERS = [plain, sent, factored, owned]


def may_refuse(tiny, message):
    if "weighted sum" in message:
        return tiny.metric[1] == ("*", SPENT, WEAR)
    return bool(tiny.numbers and re.search(r"digits|too large|past 1|more than 10\^20", message))


def compare(seed, read, optimize):
    """What came of it, unless that is wrong."""
    tiny = Extreme(seed)
    if tiny.loss(tiny.values) is None:
        if read is owned or tiny.metric[1][-1] == ("*", 0, SPENT):  # a peer may have the value; it does not count
            return "skipped"
        with pytest.raises(
            (InputError, UnsupportedError), match=r"no value|divides by 0|digits|too large|weighted sum"
        ):
            read(tiny)
        return "no metric"
    try:
        task, least = read(tiny), tiny.least_loss()
    except TooLargeError:
        return "skipped"
    except (InputError, UnsupportedError) as error:
        assert may_refuse(tiny, str(error))
        return "refused"
    job = simulate(task.factors, held=read is not owned, seed=seed, optimize=optimize)
    outcome, failures = job.outcome, [agent.failure for agent in job.agents if agent.failure]
    if failures or outcome.status is Status.EXHAUSTED:
        assert outcome.status in (Status.BAD_INPUT, Status.UNSUPPORTED, Status.EXHAUSTED), failures
        assert may_refuse(tiny, str(failures[0]) if failures else outcome.reason), (failures, outcome)
        return "refused"
    assert outcome.status is (Status.UNSOLVABLE if least is None else Status.SOLVED)
    if least is None:
        return "no plan"
    loss, slack = tiny.loss_of(job.plan), ROUNDING * len(job.plan)
    cost = loss - task.metric_offset
    assert task.maximizes == bool(tiny.metric and tiny.metric[0] == "maximize")
    assert validate(task, job.plan) == float(-loss if task.maximizes else loss)
    assert outcome.cost >= float(cost)
    if outcome.optimal:
        assert loss - least <= ROUNDING * 100 and outcome.cost <= float(cost + slack)
    assert outcome.optimal or not optimize or tiny.numbers
    return "optimal" if outcome.optimal else "plan"


@pytest.mark.parametrize("read", READERS)
def test_outcomes_plans_and_least_costs_are_right_or_the_task_is_refused(read):
    found = Counter()
    for seed in range(READERS.index(read) * SEEDS, (READERS.index(read) + 1) * SEEDS):
        try:
            found[compare(seed, read, optimize=seed % 4 > 0)] += 1
        except BaseException as error:
            error.add_note(f"seed {seed}")
            raise
    assert min(found["optimal"], found["no plan"]) > SEEDS // 10 - 1, found
    assert found["refused"] < SEEDS / 3 + 3, found  # the slack is for the small sample under the sanitizers
