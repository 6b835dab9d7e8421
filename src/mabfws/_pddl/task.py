"""A task: its agents' factors, and what their reader noticed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from mabfws._errors import InputError
from mabfws._exact import Exact, plain
from mabfws._formulas.logic import conjuncts, join
from mabfws._model import Factor, Formula, Literal


@dataclass(frozen=True, slots=True)
class Task:
    factors: tuple[Factor, ...]  # sorted by agent
    warnings: tuple[str, ...] = ()  # for whoever holds the files: they may name private things
    partial: bool = False  # one owner's factor, read without the others
    # The steps that an unfactored task allows and its factors do not. Finding them takes a grounding, so it waits.
    excluded_steps: Callable[[], list[str]] = field(default=list, compare=False, repr=False)
    dialect_hints: Callable[[], list[str]] = field(default=list, compare=False, repr=False)  # of factors; it waits too
    # In plain PDDL: goals such as where an agent must end up, which only its moves change and no peer reads.
    own_goals: Mapping[Literal, str] = field(default_factory=dict, compare=False, repr=False)

    def with_own_goals_private(self) -> "Task":
        """For planning. A public goal is worth reaching at once and keeping, and a step to it is no mere move."""
        if not self.own_goals or any(factor.needs_timeline for factor in self.factors):
            return self
        return replace(self, factors=tuple(map(self._with_own_goals, self.factors)), own_goals={})

    def _with_own_goals(self, factor: Factor) -> Factor:
        owners = {(goal.predicate, *goal.terms): agent for goal, agent in self.own_goals.items()}
        foreign: set[Formula] = {goal for goal, agent in self.own_goals.items() if agent != factor.agent}
        return replace(
            factor,
            init=tuple(fact for fact in factor.init if owners.get(fact, factor.agent) == factor.agent),
            goal=join(True, (part for part in conjuncts(factor.goal) if part not in foreign)),
            private_facts=factor.private_facts.union(fact for fact in owners if owners[fact] == factor.agent),
        )

    @property
    def is_timed(self) -> bool:
        return any(factor.is_timed for factor in self.factors)

    @property
    def metric_offset(self) -> Exact:
        """A plan's cost plus this is the value of the metric, or of its negation if it `maximizes`."""
        public = {each for factor in self.factors for each in factor.offset.public.items()}
        return plain(sum(amount for _, amount in public) + sum(factor.offset.private for factor in self.factors))

    @property
    def maximizes(self) -> bool:
        """Where some factors maximize and others minimize, the team minimizes."""
        return {f.offset.maximizes for f in self.factors if f.has_costs or f.offset.maximizes} == {True}

    def confirm_unsolvable(self) -> None:
        """Call when the factors have no plan. Raises if the task as written may still have one."""
        if found := self.excluded_steps():
            raise InputError(f"{found[0]}; no plan exists without such steps, so make the object public")
        if found := self.dialect_hints():
            raise InputError(found[0])

    def broken_invariants(self) -> list[str]:
        if not self.is_timed:
            return []
        from mabfws._grounding.invariants import broken_invariants

        return broken_invariants(self.factors)

    def missing_values(self) -> list[str]:
        """Also for when there is no plan."""
        from mabfws._grounding.missing import missing_values_in

        return missing_values_in(self.factors)
