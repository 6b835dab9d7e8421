"""Sorts a factor's goals, preferences and constraints: stages to reach, deadlines, and where vehicles must end."""

from mabfws._formulas.constraints import is_public
from mabfws._formulas.printing import atom_text
from mabfws._model import AT_END, WITHIN, Comparison, Constraint, Fact, Literal
from mabfws._recognition.families import Role
from mabfws._recognition.model import TICKS, NotRoutable
from mabfws._recognition.structure import Structure, goal_parts


class Goals:
    def __init__(self, structure: Structure, init: set[Fact]) -> None:
        self._structure, self._init = structure, init
        self.stages: list[Fact] = []
        self.positions: list[tuple[Fact, bool]] = []
        self.comparisons = [goal for goal in structure.goals if isinstance(goal, Comparison)]
        # In these two, None stands for what is hard, and a number for one of the factor's preferences.
        self.marks: dict[Fact, list[tuple[bool, int | None]]] = {}  # and whether the fact is to hold
        self.within: dict[Fact, list[tuple[int, int | None]]] = {}  # and by when
        self.optional: dict[Fact, list[int]] = {}  # stages that only these preferences ask for
        for goal in structure.goals:
            if isinstance(goal, Literal):
                self._add_goal((goal.predicate, *goal.terms), goal.positive)
        for constraint in structure.factor.constraints:
            self.stages += self._add_constraint(constraint, None)
        self.stages = list(dict.fromkeys(self.stages))
        known, factor = {*self.stages, *init}, structure.factor
        for number, preference in enumerate(factor.preferences):
            stages = {stage for each in preference.constraints for stage in self._add_constraint(each, number)}
            for stage in (optional := sorted(stages - known)):
                if len(optional) > 1 or factor.is_private(stage) == is_public(factor, preference.constraints):
                    raise NotRoutable(f"a preference asks for more than the optional goal {atom_text(stage)}")
                self.optional.setdefault(stage, []).append(number)

    def _add_goal(self, fact: Fact, positive: bool) -> None:
        structure = self._structure
        role = structure.families.role_of_fact(fact)
        holds = (fact[1] == fact[2] if fact[0] == "=" else fact in self._init) == positive
        if role is Role.POSITION:
            self.positions.append((fact, positive))
        elif role is Role.MARK and not (holds and positive):
            self.marks.setdefault(fact, []).append((positive, None))
        elif positive and (
            role is Role.STAGE or (role is None and not holds and not structure.factor.is_private(fact))
        ):
            self.stages.append(fact)
        elif not holds or role is Role.STAGE:
            raise NotRoutable(f"the goal on {atom_text(fact)} is no stage of an order, and no position")

    def _add_constraint(self, constraint: Constraint, preference: int | None) -> list[Fact]:
        """Return the stages that it asks for."""
        structure, what, stages = self._structure, "constraint" if preference is None else "preference", []
        if constraint.kind not in (AT_END, WITHIN) or (constraint.kind == WITHIN and not structure.factor.is_timed):
            raise NotRoutable(f"it has a {what} of the kind '{constraint.kind}'")
        for part in goal_parts(structure.factor, constraint.first, {}):
            if not isinstance(part, Literal):
                raise NotRoutable(f"a {what} compares numbers")
            role = structure.families.role_of_fact(fact := (part.predicate, *part.terms))
            stages += [fact] * (part.positive and role is Role.STAGE)
            if constraint.kind == WITHIN and part.positive and role in (Role.STAGE, None):
                self.within.setdefault(fact, []).append((int(constraint.deadline * TICKS), preference))
                stages += [fact] * (role is None and preference is None)
            elif constraint.kind == AT_END and role is Role.MARK:
                if fact not in self._init:
                    self.marks.setdefault(fact, []).append((part.positive, preference))
            elif constraint.kind == WITHIN or (role is not None and fact not in stages):
                raise NotRoutable(f"the {what} on {atom_text(fact)} is no deadline, and no goal of an order")
        return stages
