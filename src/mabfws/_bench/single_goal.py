"""The paper's width experiment: each task becomes one task for each of its goals, with unit costs."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from mabfws._bench.tasks import BenchTask
from mabfws._formulas.logic import conjuncts, literals, terms_in
from mabfws._model import TRUE, Factor, Formula, Literal
from mabfws._pddl.loading import load
from mabfws._pddl.writing import write_factor


@dataclass(frozen=True)
class SingleGoalTask(BenchTask):
    goal: Formula
    holders: frozenset[str]  # the agents who know this goal

    @contextmanager
    def files(self) -> Iterator[tuple[Path, ...]]:
        with tempfile.TemporaryDirectory(prefix="mabfws-goal-") as folder:
            for factor in load(*self.paths).factors:
                goal = self.goal if factor.agent in self.holders else TRUE
                texts = write_factor(replace(factor, has_costs=False, goal=goal))
                for kind, text in zip(("domain", "problem"), texts, strict=True):
                    Path(folder, f"{kind}-{factor.agent}.pddl").write_text(text, encoding="utf-8")
            yield (Path(folder),)


def split_goals(tasks: Sequence[BenchTask]) -> Iterator[BenchTask]:
    """A goal that holds from the start gets no task. That gives the paper's 3,404 tasks on CoDMAP."""
    for task in tasks:
        # A public goal is one goal however many agents know it; private goals are distinct even under one name.
        holders: dict[tuple[Formula, str | None], set[str]] = {}
        factors = load(*task.paths).factors
        public = {fact for factor in factors for fact in factor.init if not factor.is_private(fact)}
        for factor in factors:
            init = public.union(factor.init)
            for goal in conjuncts(factor.goal):
                if isinstance(goal, Literal) and ((goal.predicate, *goal.terms) in init) == goal.positive:
                    continue
                owner = factor.agent if _is_private(goal, factor) else None
                holders.setdefault((goal, owner), set()).add(factor.agent)
        for number, ((goal, _), agents) in enumerate(holders.items(), 1):
            yield SingleGoalTask(task.domain, f"{task.name}+goal{number}", task.paths, goal, frozenset(agents))


def _is_private(goal: Formula, factor: Factor) -> bool:
    facts = ((literal.predicate, *literal.terms) for literal in literals(goal))
    return any(map(factor.is_private, facts)) or any(map(factor.is_private_term, terms_in(goal)))
