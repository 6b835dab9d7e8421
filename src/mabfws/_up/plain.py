"""A `Problem`, which names no agents, as a task.

Only it can have timed effects, constraints or a metric. It is written as PDDL, so that one reader weighs metrics and
infers privacy.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from unified_planning.model import Problem
from unified_planning.model.multi_agent import Agent, MultiAgentProblem

from mabfws._errors import InputError, MabfwsError, UnsupportedError
from mabfws._formulas.durative import SEPARATION
from mabfws._formulas.printing import exact_text
from mabfws._pddl.loading import load_texts
from mabfws._pddl.task import Task
from mabfws._pddl.writing import write_factor
from mabfws._up.factors import task_of
from mabfws._up.metrics import with_metric
from mabfws._up.requirements import Requirements
from mabfws._up.vocabulary import Vocabulary


def plain_task(problem: Problem, agent_types: Sequence[str]) -> tuple[Task, Vocabulary]:
    _refuse_unsupported(problem)
    vocabulary = Vocabulary(alone := _with_one_agent(problem))
    if unknown := [name for name in agent_types if not problem.has_type(name)]:
        raise InputError(f"agents names '{unknown[0]}', which is no type of this problem")
    kinds = [vocabulary.type(problem.user_type(name), "agents") for name in agent_types]
    (factor,) = task_of(alone, vocabulary).factors
    requirements = Requirements(problem, vocabulary)
    factor, metric = with_metric(factor, problem, requirements, vocabulary)
    factor = requirements.added_to(factor)
    factor = replace(factor, private_predicates=frozenset(), values=factor.values | vocabulary.numbers)
    domain, text = write_factor(factor)
    files = {
        "domain": domain.replace(" :factored-privacy", "", 1),
        "problem": f"{text.rstrip().removesuffix(')')} {metric})",
    }
    try:
        return load_texts({f"{name}.pddl": text for name, text in files.items()}, kinds), vocabulary
    except MabfwsError as error:  # the user has never seen these files
        raise type(error)(re.sub(r"^\w+\.pddl[:\d]*: ", "", str(error))) from None


def _refuse_unsupported(problem: Problem) -> None:
    for feature, name in (("processes", "processes"), ("events", "events"), ("discrete_time", "discrete time")):
        if getattr(problem, feature, None):
            raise UnsupportedError(f"the problem has {name}, which mabfws does not support")
    if (problem.epsilon or 0) > SEPARATION:
        raise UnsupportedError(f"an epsilon above {exact_text(SEPARATION)} is not supported")


def _with_one_agent(problem: Problem) -> MultiAgentProblem:
    alone, name = MultiAgentProblem(problem.name, problem.environment), "agent"
    alone.add_objects(problem.all_objects)
    for fluent in problem.fluents:
        alone.ma_environment.add_fluent(fluent, default_initial_value=problem.fluents_defaults.get(fluent))
    while problem.has_name(name):
        name += "_"
    (agent := Agent(name, alone)).add_actions(problem.actions)
    alone.add_agent(agent)
    for fluent, value in problem.explicit_initial_values.items():
        alone.set_initial_value(fluent, value)
    alone.add_goals(problem.goals)
    return alone
