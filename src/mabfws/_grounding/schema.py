"""All reachable instances of one action, first in the agent's own fact ids and then in the agreed numbers."""

from array import array
from collections.abc import Iterator, Sequence, Set
from itertools import zip_longest
from operator import add

from mabfws._costs import MAX_STEP_COST, ONE, to_units
from mabfws._errors import InputError
from mabfws._formulas.logic import conjuncts, leaves, negate, read_terms, terms_in
from mabfws._grounding.axioms import Axioms
from mabfws._grounding.formulas import Expander, fact_of, facts_in
from mabfws._grounding.numeric_actions import NumericGrounder, NumericInstance
from mabfws._grounding.numeric_conditions import NumericConditions
from mabfws._grounding.reach import UNREACHED, Reach, Rule
from mabfws._grounding.tables import entries, mapped
from mabfws._grounding.task import ALWAYS, NEVER, Block, NumericAction, NumericEffect, When
from mabfws._model import Action, Derived, Fact, Formula, Junction, Literal, Operation


class Schema:
    def __init__(self, action: Action, rules: Sequence[Rule], reach: Reach, expand: Expander) -> None:
        self._action = action
        self._rules = rules
        self._facts = reach.facts
        self._factor = reach.factor
        self._rule = rules[0]
        self._rows = self._rule.rows
        self._positive: list[array[int]] = []
        self._negative: list[array[int]] = []
        self._formulas: list[list[Formula]] = []
        for part in conjuncts(action.precondition):
            if isinstance(part, Junction | Derived):
                self._formulas.append([expand(part, self._binding(self._rule, row)) for row in self._rows])
            elif isinstance(part, Literal) and part.predicate != "=":
                (self._positive if part.positive else self._negative).append(reach.column(self._rule, part))
        self._adds, self._deletes = (
            [(lit.predicate, reach.column(self._rule, lit)) for lit in self._rule.literals if lit.positive == adds]
            for adds in (True, False)
        )
        self._whens = [when for rule in rules[1:] for when in self._ground_effects(rule, expand)]
        self.numeric_instances: list[
            NumericInstance | None
        ] = []  # by row and then by conditional effect, in a task with numbers

    @staticmethod
    def _binding(rule: Rule, row: tuple[str, ...]) -> dict[str, str]:
        return dict(zip(rule.names, row, strict=True))

    def _ground_effects(self, rule: Rule, expand: Expander) -> Iterator[tuple[int, Formula, list[int], list[int]]]:
        """The action's row, condition, adds and deletes of each instance of a conditional effect."""
        (effect,) = rule.effects
        for row in rule.rows:
            binding = self._binding(rule, row)
            changes: dict[bool, list[int]] = {True: [], False: []}
            for literal in effect.literals:
                changes[literal.positive].append(self._facts.id_of(rule.instance(fact_of(literal), row)))
            number = self._rows.place_of(row[: len(self._rule.names)])
            assert number is not None
            yield number, expand(effect.condition, binding), changes[True], changes[False]

    def deleted(self) -> set[int]:
        """The facts that it can make false. One that a step both deletes and adds stays true."""
        found = {fact for _, _, _, deletes in self._whens for fact in deletes}
        for predicate, column in self._deletes:
            found |= entries(column, [added for other, added in self._adds if other == predicate])
        return found - {UNREACHED}

    def written(self) -> set[int]:
        deleted = (*(entries(column) for _, column in self._deletes), *(when[3] for when in self._whens))
        return self.added().union(*deleted) - {UNREACHED}

    def arguments(self) -> set[str]:
        return self._rows.objects()

    def read_terms(self, functions: Set[str]) -> set[Fact]:
        if not (lifted := {term for term in read_terms(self._action) if term[0] in functions}):
            return set()
        found = {term for term in terms_in(*leaves(*self._ground_formulas())) if term[0] in functions}
        for rule in self._rules:
            bound = (term for term in lifted if all(name[0] != "?" or name in rule.names for name in term[1:]))
            found.update(*map(rule.instances, bound))
        return found

    def _ground_formulas(self) -> list[Formula]:
        return [formula for column in self._formulas for formula in column] + [when[1] for when in self._whens]

    def ground_numeric(self, numeric_grounder: NumericGrounder) -> None:
        self.numeric_instances = [
            each for rule in self._rules for each in numeric_grounder.instances(self._action, rule, rule is self._rule)
        ]

    def added(self) -> set[int]:
        return set().union(*(entries(column) for _, column in self._adds), *(when[2] for when in self._whens))

    def read(self) -> set[int]:
        found = entries(self._facts.ids_of(facts_in(*self._ground_formulas())))
        return found.union(*map(entries, self._positive + self._negative))

    def block(self, numbers: "array[int]", axioms: Axioms, numeric_conditions: NumericConditions | None) -> Block:
        """`numbers` gives each id's number, ALWAYS or NEVER, and ends with NEVER."""

        def renumber(column: Sequence[int]) -> list[int]:
            return list(map(numbers.__getitem__, column))

        pre: list[Sequence[int]] = [mapped(column, numbers) for column in self._positive]
        pre += [list(map(axioms.negation, mapped(column, numbers))) for column in self._negative]
        pre += [list(map(axioms.number, column)) for column in self._formulas]
        adds: list[Sequence[int]] = [mapped(column, numbers) for _, column in self._adds]
        deletes: list[Sequence[int]] = [mapped(column, numbers) for _, column in self._deletes]
        block = Block(self._action.name, self._rows, pre, adds, deletes, [] if numeric_conditions else self._costs())
        if numeric_conditions:
            self._add_numeric_actions(block, numeric_conditions)
            extras = [
                each and (each.estimated_cost, each.numeric.numeric_effect, each.markers, each.reads)
                for each in self.numeric_instances[len(self._rows) :]
            ]
        else:
            costs = [cost for rule in self._rules[1:] for cost in self._conditional_costs(rule)]
            extras = [None if cost is None else (cost, NumericEffect(), (), ()) for cost in costs]
        guards: dict[int, list[int]] = {}
        for (row, formula, added, deleted), extra in zip(self._whens, extras, strict=True):
            if extra is None:  # a value is missing, so the action must not run where the effect would happen
                guards.setdefault(row, []).append(axioms.number(negate(formula)))
                continue
            cost, numeric_effect, markers, reads = extra
            condition = [axioms.number(part) for part in conjuncts(formula)] + (
                numeric_conditions.readings(reads) if numeric_conditions else []
            )
            if NEVER not in condition:
                when = When(condition, [*renumber(added), *markers], renumber(deleted), cost, numeric_effect)
                block.whens.setdefault(row, []).append(when)
        block.pre += _columns([guards.get(row, ()) for row in range(len(self._rows))] if guards else [])
        return block

    def _add_numeric_actions(self, block: Block, numeric_conditions: NumericConditions) -> None:
        rows = self.numeric_instances[: len(self._rows)]
        done: dict[int, tuple[Sequence[int], Sequence[int], int, NumericAction]] = {
            id(None): ([NEVER], (), 0, NumericAction())
        }
        for instance in rows:
            if instance and id(instance) not in done:
                facts, comparisons = numeric_conditions.split(instance)
                done[id(instance)] = (
                    facts,
                    instance.markers,
                    instance.estimated_cost,
                    instance.numeric._replace(comparisons=comparisons),
                )
        pre, markers, costs, numeric = list(zip(*(done[id(instance)] for instance in rows), strict=True)) or [()] * 4
        block.pre += _columns(pre)
        block.add += _columns(markers)
        block.costs, block.numeric_actions = list(costs), numeric

    def _costs(self) -> list[int]:
        """In a task without numbers, where each is a number or a function term."""
        if not self._factor.has_costs:
            return [ONE] * len(self._rows)
        terms = [cost for effect in self._rule.effects for cost in effect.costs]
        fixed = [term for term in (*terms, self._factor.time_weight) if not isinstance(term, tuple | Operation)]
        if self._rows and self._factor.time_weight > MAX_STEP_COST:
            raise InputError(f"action '{self._action.name}' has a cost past {MAX_STEP_COST:g}, with the price of time")
        costs = [sum(map(to_units, fixed))] * len(self._rows)
        for term in terms:
            if isinstance(term, tuple):
                instances, places = self._rule.by_row(term)
                units = [to_units(self._factor.values[instance]) for instance in instances]
                costs = list(map(add, costs, map(units.__getitem__, places)))
        return costs

    def _conditional_costs(self, rule: Rule) -> Iterator[int | None]:
        terms = [cost for cost in rule.effects[0].costs if not isinstance(cost, Operation)]
        for row in rule.rows:
            values = self._factor.values
            costs = [values.get(rule.instance(t, row)) if isinstance(t, tuple) else t for t in terms]
            yield None if None in costs else sum(map(to_units, filter(None, costs))) * self._factor.has_costs


def _columns(rows: Sequence[Sequence[int]]) -> list[list[int]]:
    return list(map(list, zip_longest(*rows, fillvalue=ALWAYS)))
