"""From the kernel's action numbers back to steps that can be printed, replayed and scheduled."""

from collections.abc import Iterable, Sequence

from mabfws._costs import to_units
from mabfws._grounding.task import (
    FALLS,
    JUDGED,
    RISES,
    Condition,
    Gate,
    GroundEffect,
    GroundStep,
    GroundTask,
    Sums,
    Test,
    When,
)

Bill = tuple[int, int]  # a step's cost and its span


def ground_step(task: GroundTask, action: int, state: bytes, bill: Bill) -> GroundStep | None:
    """The step that an action makes, or None for the hidden one that judges the goal. A black box needs the state."""
    span = bill[1] if task.numbers and task.numbers.time_weight is not None else None
    if task.successors:
        return task.successors.step(action, state)._replace(span=span)
    block, row = task.locate(action)
    if not block.name:
        return None
    pre, add, delete = ([column[row] for column in columns] for columns in (block.pre, block.add, block.delete))
    whens = [When((), add, delete, block.costs[row]), *block.whens.get(row, ())]
    effects = [GroundEffect(_all(task, w.condition), _real(w.add), _real(w.delete), w.cost) for w in whens]
    step = GroundStep(block.name, block.arguments[row], bill[0], _all(task, pre), effects, span=span)
    if not task.numbers:
        return step
    tests, sums, span_amount = block.figures[row]
    every = [sums, *(when.sums for when in whens[1:])]
    return step._replace(
        pre=(True, [step.pre, *tests]),
        effects=[_with_sums(task, effect, sums) for effect, sums in zip(effects, every, strict=True)],
        span_amount=span_amount if isinstance(span_amount, tuple) else None,
    )


def _with_sums(task: GroundTask, effect: GroundEffect, sums: Sums) -> GroundEffect:
    """The changes take the place of their marks."""

    def name(fact: int) -> str:
        return (task.public[fact] if fact < task.first_private else task.private[fact - task.first_private])[0]

    add = [fact for fact in effect.add if name(fact) not in (RISES, FALLS)]
    if isinstance(sums.cost, tuple):
        return effect._replace(add=add, cost=0, sums=sums)
    return effect._replace(add=add, cost=to_units(sums.cost or 0), sums=Sums(sums.changes) if sums.changes else None)


def start_and_goal(task: GroundTask, steps: Sequence[GroundStep]) -> tuple[list[int], Condition]:
    """The facts true at first, and what must hold in the end, in the terms of these steps."""
    if task.successors:  # its private states are facts of their own, and it must get to the same last one
        public = [fact for fact in task.init if fact < task.first_private]
        last = [fact for step in steps[-1:] for fact in step.effects[0].add if fact >= task.first_private]
        return [*public, task.first_private], (True, [_all(task, task.public_goals), *last])
    judged = task.first_private + len(task.private) - 1 if task.private[-1:] == [JUDGED] else None
    return task.init, _all(task, [goal for goal in task.public_goals + task.private_goals if goal != judged])


def _real(facts: Iterable[int]) -> list[int]:
    return [fact for fact in facts if fact >= 0]


def _all(task: GroundTask, facts: Iterable[int]) -> Condition:
    return True, [_condition(task, fact) for fact in _real(facts)]


def _condition(task: GroundTask, fact: int) -> Condition:
    if fact < task.first_derived:
        return fact
    gate, inputs = task.derived[fact - task.first_derived]
    if isinstance(gate, Test):
        return gate
    return ~inputs[0] if gate == Gate.NOT else (gate == Gate.AND, [_condition(task, inner) for inner in inputs])
