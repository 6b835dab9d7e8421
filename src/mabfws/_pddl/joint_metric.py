"""What only the holder of all factors can settle about their metrics."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from mabfws._exact import Exact
from mabfws._formulas.logic import changed_terms, cost_terms
from mabfws._model import Factor
from mabfws._pddl.description import Description
from mabfws._pddl.metric import NOT_LINEAR, TIMED_METRIC, metric_in, valueless
from mabfws._pddl.vocabulary import TOTAL_COST


def with_joint_metric(tasks: Mapping[str, Description], factors: Sequence[Factor]) -> tuple[Factor, ...]:
    """Checks the weights, and shares the offset's public part. What a peer's costs read is no accumulator."""
    changers = {
        term[0]: factor.agent
        for factor in factors
        for action in factor.actions
        for term in changed_terms(action)
        if term[0] not in factor.private_functions
    }
    timers = {name: f.agent for f in factors for name in tasks[f.agent].timed_functions - f.private_functions}
    for factor in factors:
        counted = (term for summand in tasks[factor.agent].metric.public for term in summand.terms)
        if name := min((term[0] for term in (*counted, *factor.weights) if term[0] in timers), default=""):
            problem = tasks[factor.agent].problem
            raise problem.unsupported(metric_in(problem), TIMED_METRIC, f"'{timers[name]}' gives '{name}' one")
        if name := min((term[0] for term in factor.weights if term[0] in changers), default=""):
            problem = tasks[factor.agent].problem
            raise problem.unsupported(metric_in(problem), NOT_LINEAR, f"'{changers[name]}' changes '{name}'")
    amounts = _public_amounts(tasks, {TOTAL_COST, *changers})
    public = {name: sum(each) for name, each in amounts.items() if sum(each)}
    read = {t[0] for f in factors for a in f.actions for t in cost_terms(a) if t[0] not in f.private_functions}
    checked = (
        replace(f, weights=frozenset(), peer_accumulators=frozenset(), accumulators=f.accumulators - read)
        for f in factors
    )
    return tuple(replace(factor, offset=replace(factor.offset, public=public)) for factor in checked)


def _public_amounts(tasks: Mapping[str, Description], changing: set[str]) -> dict[str, set[Exact]]:
    """By summand. Factors that agree on one count it once, and one that starts at 0 leaves it to the others."""
    lacking = {term for task in tasks.values() for s in task.metric.public if s.at_first is None for term in s.terms}
    values = {
        term: task.values[term]
        for task in tasks.values()
        for term in lacking
        if term in task.values and not task.is_private_term(term)
    }
    amounts: dict[str, set[Exact]] = {}
    first: dict[tuple[str, Exact], tuple[str, Exact]] = {}
    for agent, task in tasks.items():
        for summand in task.metric.public:
            if (amount := summand.at_first) is None and (amount := summand.value_in(values | task.values)) is None:
                raise valueless(task.problem, summand, values | task.values)
            if amount and len(summand.parts) == 1 and summand.terms[:1] and summand.terms[0][0] in changing:
                other, theirs = first.setdefault((summand.name, summand.coefficient), (agent, amount))
                if theirs != amount:
                    cause = f"'{agent}' and '{other}' give {summand.name} different values at first"
                    raise task.problem.error(metric_in(task.problem), f"{cause}; factors must agree on public values")
            amounts.setdefault(summand.name, set()).add(amount)
    return amounts
