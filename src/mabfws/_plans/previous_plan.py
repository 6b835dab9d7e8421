"""A plan for an earlier version of a task, split among its agents."""

import os
from collections.abc import Sequence
from contextlib import suppress

from mabfws._errors import InputError
from mabfws._model import Factor
from mabfws._plans.interpreter import Fault, Interpreter
from mabfws._plans.part import PreviousPlan
from mabfws._plans.text import read_plan
from mabfws._result import Result, Step

OldPlan = str | os.PathLike[str] | Result | Sequence[Step]


def steps_of(plan: OldPlan) -> Sequence[Step]:
    if isinstance(plan, str | os.PathLike):
        return read_plan(plan)
    steps = plan.plan if isinstance(plan, Result) else plan
    if not isinstance(steps, Sequence) or not all(isinstance(step, Step) for step in steps):
        raise InputError("repair takes a plan file, a Result, or a list of its steps")
    return steps


def split_by_agent(steps: Sequence[Step], factors: Sequence[Factor], names: Sequence[str]) -> list[PreviousPlan]:
    """For each of `names`, which begin with the factors'. A step is dropped if it is not clear whose it is."""
    index = {name.lower(): number for number, name in enumerate(names)}
    interpreters = {factor.agent: Interpreter(factor, frozenset()) for factor in factors}

    def whose(step: Step) -> int | None:
        if step.agent:
            return index.get(step.agent.lower())
        for name in dict.fromkeys((*step.arguments, *interpreters)):
            with suppress(Fault, KeyError):
                interpreters[name].bind(step)
                return index[name]
        return None

    if any(factor.is_timed for factor in factors) and all(step.begins is not None for step in steps):
        steps = sorted(steps, key=lambda step: step.begins or 0)
    owned = [(agent, step) for step in steps if (agent := whose(step)) is not None]
    order = [agent for agent, _ in owned]
    return [PreviousPlan(order, [step for agent, step in owned if agent == me]) for me in range(len(names))]
