"""Where factors have no plan only because of how they are read, so that "no plan" would mislead."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from mabfws._formulas.logic import all_effects, conjuncts, join, literals
from mabfws._formulas.printing import formula_text
from mabfws._grounding.formulas import fact_of
from mabfws._grounding.together import ground_together
from mabfws._model import Fact, Factor, Formula
from mabfws._pddl.description import Description


def dialect_hints(tasks: Mapping[str, Description], factors: Sequence[Factor]) -> list[str]:
    """The causes, if a goal is out of reach, and none is once the files are read in the other way."""
    lenient = {factor.agent: factor for factor in factors}
    causes = [*_move_goals(tasks, factors, lenient), *_adopt_actions(tasks, lenient)]
    if causes and _has_unreachable_goal(factors) and not _has_unreachable_goal(list(lenient.values())):
        return causes
    return []


def _has_unreachable_goal(factors: Sequence[Factor]) -> bool:
    return any(task.unreachable_goals for task in ground_together(factors))


def _move_goals(
    tasks: Mapping[str, Description], factors: Sequence[Factor], lenient: dict[str, Factor]
) -> Iterator[str]:
    """A goal in one factor may be meant for a private fact of another, which is spelt the same."""
    written = {
        f.agent: {lit.predicate for action in f.actions for effect in all_effects(action) for lit in effect.literals}
        for f in factors
    }

    def is_meant_for(other: Factor, factor: Factor, fact: Fact) -> bool:
        if other is factor or fact[0] not in other.predicates or not other.is_private(fact):
            return False
        is_out_of_hand = other.agent in fact[1:] or fact[0] not in written[factor.agent] or not factor.is_private(fact)
        return is_out_of_hand and factor.agent not in fact[1:] and set(fact[1:]) <= set(other.objects_of["object"])

    for factor in factors:
        own: list[Formula] = []
        owners = [f for f in factors if f.private_facts or f.private_predicates & factor.private_predicates]
        for goal in conjuncts(factor.goal):
            facts = [fact_of(literal) for literal in literals(goal)]
            other = next((f for f in owners for fact in facts if is_meant_for(f, factor, fact)), None)
            if other is None:
                own.append(goal)
                continue
            lenient[other.agent] = replace(lenient[other.agent], goal=join(True, (lenient[other.agent].goal, goal)))
            yield (
                f"{tasks[factor.agent].problem.name}: the goal {formula_text(goal)} of '{factor.agent}' is not the "
                f"private fact of '{other.agent}' that is spelt the same; state it in that agent's problem alone"
            )
        moved_in = conjuncts(lenient[factor.agent].goal)[len(conjuncts(factor.goal)) :]
        lenient[factor.agent] = replace(lenient[factor.agent], goal=join(True, (*own, *moved_in)))


def _adopt_actions(tasks: Mapping[str, Description], lenient: dict[str, Factor]) -> Iterator[str]:
    """A file's name says whose it is, so an action in it may have an `:agent` that no factor is named for."""
    for agent, task in tasks.items():
        for schema in (schema for schema in task.schemas if schema.has_agent):
            able = {schema.only} if schema.only else task.vocabulary.members(schema.action.parameters[0].type)
            if able and able.isdisjoint(tasks) and (schema.only or agent in task.vocabulary.objects):
                lenient[agent] = replace(lenient[agent], actions=(*lenient[agent].actions, schema.action))
                yield (
                    f"{task.domain.place(schema.node)}: action '{schema.action.name}' is for '{min(able)}', but no "
                    f"files are named for that agent; add or rename them, as in problem-{min(able)}.pddl"
                )
