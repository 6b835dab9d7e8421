"""Stages that go on holding, as where an operation needs `(done ?before)` and adds `(done ?this)`."""

from collections.abc import Iterable

from mabfws._formulas.printing import atom_text
from mabfws._model import Fact
from mabfws._recognition.queries import Query
from mabfws._recognition.stages import OPEN
from mabfws._recognition.steps import Steps


class Precedences:
    def __init__(self, handlings: Iterable[Steps]) -> None:
        self._next: dict[Fact, Fact] = {}
        self.firsts: dict[Fact, tuple[Fact, Fact]] = {}  # by a made-up stage, where jobs share the one before the first
        for steps in handlings:
            if steps.operator.source[0] != OPEN and steps.operator.source not in steps.schema.deletes:
                self._add(steps)

    def _add(self, steps: Steps) -> None:
        operator, layout, schema = steps.operator, steps.layout, steps.schema
        earlier = set(schema.variables(operator.source)).difference(operator.target)
        links = [each for each in operator.static if not earlier.isdisjoint(each.atom)]
        source, target = layout.getter(operator.source), layout.getter(operator.target)
        rows = Query(layout, steps.tables, (), schema.variables(operator.source, operator.target), links)(())
        following: dict[Fact, list[Fact]] = {}
        for before, after in dict.fromkeys((source(row), target(row)) for row in rows):
            following.setdefault(before, []).append(after)
        for before, targets in following.items():
            if len(targets) == 1 and self._next.setdefault(before, targets[0]) == targets[0]:
                continue
            if before not in steps.tables.init:
                raise schema.refuse(f"has several steps that follow {atom_text(before)}")
            self.firsts.update({(OPEN, *after): (before, after) for after in targets})

    def last_goals(self, goals: list[Fact]) -> list[Fact]:
        """Without those that are reached on the way to another."""
        wanted = set(goals)

        def leads_to_goal(stage: Fact) -> bool:
            for _ in self._next:
                if (stage := self._next.get(stage, ())) in wanted or not stage:
                    return bool(stage)
            return False

        return [goal for goal in goals if not leads_to_goal(goal)]
