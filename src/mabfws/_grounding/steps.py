"""From the kernel's action numbers back to steps that can be printed, replayed and scheduled."""

from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING

from mabfws._costs import to_units
from mabfws._formulas.printing import formula_text
from mabfws._grounding.task import (
    FALLS,
    GOAL_CHECKED,
    RISES,
    AxiomGraph,
    Condition,
    Connective,
    GroundComparison,
    GroundEffect,
    GroundStep,
    GroundTask,
    Layout,
    NumericEffect,
    When,
    show,
)
from mabfws._model import ANY_OUTCOME

if TYPE_CHECKING:
    from mabfws._result import Step

CostAndDuration = tuple[int, int]  # a step's cost and its duration


def ground_step(task: GroundTask, action: int, state: bytes, cost_and_duration: CostAndDuration) -> GroundStep | None:
    """The step that an action makes, or None for the hidden one that checks the goal. A black box needs the state."""
    duration = cost_and_duration[1] if task.numbers and task.numbers.time_weight is not None else None
    if task.successors:
        return task.successors.steps(state)[action]._replace(duration=duration)
    block, row = task.locate(action)
    if not block.name:
        return None
    pre, add, delete = ([column[row] for column in columns] for columns in (block.pre, block.add, block.delete))
    whens = [When((), add, delete, block.costs[row]), *block.whens.get(row, ())]
    effects = [GroundEffect(_all(task, w.condition), _real(w.add), _real(w.delete), w.cost) for w in whens]
    step = GroundStep(
        block.name, block.arguments[row], cost_and_duration[0], _all(task, pre), effects, duration=duration
    )
    if not task.numbers:
        return step
    comparisons, numeric_effect, duration_expression = block.numeric_actions[row]
    every = [numeric_effect, *(when.numeric_effect for when in whens[1:])]
    return step._replace(
        pre=(True, [step.pre, *comparisons]),
        effects=[
            _with_numeric_effect(task, effect, numeric_effect)
            for effect, numeric_effect in zip(effects, every, strict=True)
        ],
        duration_expression=duration_expression if isinstance(duration_expression, tuple) else None,
    )


def actions_named(task: GroundTask, steps: "Iterable[Step]") -> dict[tuple[str, tuple[str, ...]], list[int]]:
    """The numbers of the ground actions that have each step's name and arguments."""
    found: dict[tuple[str, tuple[str, ...]], list[int]] = {(step.action, step.arguments): [] for step in steps}
    first = 0
    for block in task.blocks:
        for (name, arguments), numbers in found.items():
            if name == block.name and (row := block.arguments.place_of(arguments)) is not None:
                numbers.append(first + row)
        first += len(block.costs)
    return found


def _with_numeric_effect(task: GroundTask, effect: GroundEffect, numeric_effect: NumericEffect) -> GroundEffect:
    """The changes take the place of their markers."""

    def name(fact: int) -> str:
        return (task.public[fact] if fact < task.first_private else task.private[fact - task.first_private])[0]

    add = [fact for fact in effect.add if name(fact) not in (RISES, FALLS)]
    if isinstance(numeric_effect.cost, tuple):
        return effect._replace(add=add, cost=0, numeric_effect=numeric_effect)
    return effect._replace(
        add=add,
        cost=to_units(numeric_effect.cost or 0),
        numeric_effect=NumericEffect(numeric_effect.changes) if numeric_effect.changes else None,
    )


def start_and_goal(
    task: GroundTask, steps: Sequence[GroundStep], unmet: Collection[int] = ()
) -> tuple[list[int], Condition]:
    """The facts true at first, and what must hold in the end, in the terms of these steps. `unmet` goals stay so."""
    checked = task.first_private + len(task.private) - 1 if task.private[-1:] == [GOAL_CHECKED] else None
    own = [] if task.successors else [goal for goal in task.private_goals if goal != checked]
    goals = [_condition(task, goal, goal not in unmet) for goal in task.public_goals + own]
    if task.successors:  # its private states are facts of their own, and it must get to the same last one
        public = [fact for fact in task.init if fact < task.first_private]
        last = [fact for step in steps[-1:] for fact in step.effects[0].add if fact >= task.first_private]
        return [*public, task.first_private], (True, [*goals, *last])
    return task.init, (True, goals)


def goals_left_out(task: GroundTask, layout: Layout, unmet: Collection[int]) -> list[str]:
    """The agent's own, and the public ones that were pooled."""
    left = [formula_text(goal) for goal, fact in task.goals if fact in unmet] + task.unreachable_goals
    left += [show(layout.facts[fact]) for fact in layout.goals if fact in unmet]
    denied = {task.derived[goal - task.first_derived] for goal in unmet if goal >= task.first_derived}
    left += [show(layout.facts[fact], False) for fact in layout.negated_goals if (Connective.NOT, (fact,)) in denied]
    return sorted(set(left))


def _real(facts: Iterable[int]) -> list[int]:
    return [fact for fact in facts if fact >= 0]


def _all(task: GroundTask, facts: Iterable[int]) -> Condition:
    return True, [_condition(task, fact) for fact in _real(facts)]


def _condition(task: GroundTask, fact: int, holds: bool = True) -> Condition:
    if fact < task.first_derived:
        return fact if holds else ~fact
    connective, inputs = task.derived[fact - task.first_derived]
    if isinstance(connective, GroundComparison):
        return connective if holds else connective._replace(outcomes=connective.outcomes ^ ANY_OUTCOME)
    if connective == Connective.NOT:
        return _condition(task, inputs[0], not holds)
    if fact in task.unrolled:
        return _axiom_graph(task, fact, holds)
    return (connective == Connective.AND) == holds, [_condition(task, inner, holds) for inner in inputs]


def _axiom_graph(task: GroundTask, last: int, holds: bool) -> AxiomGraph:
    first, inputs, pending = task.first_derived, set(), [last]
    axioms: dict[int, tuple[Connective | GroundComparison, tuple[int, ...]]] = {}
    while pending:
        if (fact := pending.pop()) < first or task.derived[fact - first][0] not in (Connective.AND, Connective.OR):
            inputs.add(fact)
        elif fact not in axioms:
            axioms[fact] = task.derived[fact - first]
            pending += axioms[fact][1]
    place = {fact: number for number, fact in enumerate((*sorted(inputs), *sorted(axioms)))}
    return AxiomGraph(
        [_condition(task, fact) for fact in sorted(inputs)],
        [axioms[fact][0] == Connective.AND for fact in sorted(axioms)],
        [[place[part] for part in axioms[fact][1]] for fact in sorted(axioms)],
        holds,
    )
