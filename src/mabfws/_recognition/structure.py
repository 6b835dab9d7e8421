"""What a factor's actions mean for routing, before anything is ground."""

from collections import Counter
from collections.abc import Iterable, Iterator

from mabfws._formulas.logic import Binding, bind, bind_comparison, bindings, terms_in
from mabfws._model import AT_END, DURATION, WITHIN, Comparison, Fact, Factor, Formula, Junction, Literal
from mabfws._recognition.families import Families, Family, Role, is_private
from mabfws._recognition.fluents import Fluent, Use, abstracted, read_fluent
from mabfws._recognition.locks import check_locks, find_held_locks
from mabfws._recognition.model import NotRoutable
from mabfws._recognition.operators import Operator, Purpose
from mabfws._recognition.parameters import find_vehicles
from mabfws._recognition.schemas import Schema, read_schemas
from mabfws._recognition.stages import assign_roles, find_carried, is_beside_goal, stages_of

_LONGEST_SERVICE = 3
_MOST_ACTIONS = 64  # they are compared in pairs


class Structure:
    def __init__(self, factor: Factor) -> None:
        self.factor = factor
        self.schemas = schemas = list(read_schemas(factor))
        self.families = families = Families(factor, schemas)
        self.goals = list(goal_parts(factor, factor.goal, {}))
        self.timed = {literal.atom[0] for literal in factor.timed_literals}
        goals = self._goals_by_family()
        changing = {family.predicate for family in families.all}
        self.changing_init = [fact for fact in factor.init if fact[0] in changing]
        find_held_locks(schemas, families, set(goals), self.changing_init)
        assign_roles(schemas, families, goals, set(self.changing_init))
        check_locks(schemas, families)
        stages = {schema: pair for schema in schemas if (pair := stages_of(schema, families, goals))}
        functions = self._deciding_functions()
        vehicles = find_vehicles(schemas, families, functions)
        find_carried(stages, vehicles, families, goals, self._families_at_first())
        operators = [Operator(s, vehicles[s], stages.get(s), families, self.timed) for s in schemas]
        self.fluents = self._read_fluents(operators, functions)
        for operator in operators:
            operator.read_numbers(self.fluents)
        self.operators = [each for each in operators if each.purpose is not Purpose.WAIT or each.fluents]
        handlings = [each for each in operators if each.purpose is Purpose.HANDLING]
        self.chains = [chain for each in handlings if not each.from_vehicle for chain in self._chains((each,))]
        self.has_clock = any(fluent.use is Use.CLOCK for fluent in self.fluents)
        self.is_replayed = any(operator.is_replayed for operator in self.operators)
        self.has_windows = self.has_clock or bool(factor.timed_literals)
        self.has_settings = any(len(each.position) > 1 for each in handlings)  # beside a place; it picks one for each
        self.is_constrained = self.has_windows or bool(factor.preferences) or any(each.lock for each in self.operators)
        for operator in self.operators:
            self._check_counted_lock(operator)

    def _check_counted_lock(self, operator: Operator) -> None:
        """As a fact, a private function of public objects would be taken for a public lock."""
        lock, schema = operator.lock, operator.schema
        if not lock or self.families.of(schema, lock) or is_private(self.factor, schema, lock, frozenset()):
            return
        if self.families.is_own_term(schema, lock):
            raise schema.refuse(f"counts the users of something in the private function '{lock[0]}'")

    def _goals_by_family(self) -> dict[Family, list[Fact]]:
        """With the optional ones, unless they only mark how another is reached."""
        factor, goals = self.factor, self._by_family(self.goals)
        wishes = [each for p in factor.preferences for each in p.constraints if each.kind in (AT_END, WITHIN)]
        optional = self._by_family(part for each in wishes for part in goal_parts(factor, each.first, {}))
        adders = Counter(family for schema in self.schemas for family in self.families.among(schema, schema.adds))
        for family in sorted(optional, key=adders.__getitem__, reverse=True):
            if not is_beside_goal(family, self.schemas, self.families, goals) and adders[family]:
                goals.setdefault(family, optional[family])
        return goals

    def _by_family(self, parts: Iterable[Literal | Comparison]) -> dict[Family, list[Fact]]:
        goals: dict[Family, list[Fact]] = {}
        for goal in parts:
            fact = (goal.predicate, *goal.terms) if isinstance(goal, Literal) and goal.positive else None
            if fact and (family := self.families.of_fact(fact)):
                goals.setdefault(family, []).append(fact)
        return goals

    def _families_at_first(self) -> set[Family]:
        own = [family for family in self.families.all if family.is_own and family.role is Role.STAGE]
        facts = [*self.changing_init, *(literal.atom for literal in self.factor.timed_literals)]
        return {f for f in own if any(fact[0] == f.predicate and f.has(fact) for fact in facts)}

    def _deciding_functions(self) -> set[str]:
        """Those that change, without the ones that merely keep count."""
        updates = [update for schema in self.schemas for update, _ in schema.updates]
        read = {term[0] for schema in self.schemas for term in schema.read_terms()}
        read.update(term[0] for goal in self.goals if isinstance(goal, Comparison) for term in terms_in(goal))
        read.update(t[0] for u in updates if u.term[0] in read for t in terms_in(u.value) if t != DURATION)
        for literal in self.factor.timed_literals:
            if literal.value is not None and literal.atom[0] in read:
                raise NotRoutable(f"a timed literal changes the function '{literal.atom[0]}'")
        return read & {update.term[0] for update in updates}

    def _read_fluents(self, operators: list[Operator], functions: set[str]) -> list[Fluent]:
        factor = self.factor
        terms: dict[Fact, None] = {}
        for operator in operators:
            schema = operator.schema
            for term in (update.term for update, _ in schema.updates if update.term[0] in functions):
                if not self.families.is_own_term(schema, term):
                    raise schema.refuse(f"changes the public function '{term[0]}'")
                if schema.variables(term) != [operator.vehicle] * bool(operator.vehicle):
                    raise schema.refuse(f"changes '{term[0]}', which does not belong to one vehicle")
                terms[abstracted(term, operator.vehicle)] = None
        vehicles = {each.schema: each.vehicle for each in operators}
        loading = [each.schema for each in operators if each.to_vehicle and not each.from_vehicle]
        stationary = [each.schema for each in operators if each.purpose is Purpose.WAIT]
        tests = [test for s in self.schemas for test in (*s.tests, *(t for mark in s.marks for t in mark.tests))]
        compared = [*(test.comparison for test in tests), *(g for g in self.goals if isinstance(g, Comparison))]
        tested = {term[0] for term in terms_in(*compared)}
        return [
            read_fluent(term, vehicles, loading, stationary, factor.is_timed)
            if term[0] in tested
            else Fluent(term, Use.OTHER, 1)
            for term in terms
        ]

    def _chains(self, chain: tuple[Operator, ...]) -> Iterator[tuple[Operator, ...]]:
        """The handlings that make up a service."""
        if not (last := chain[-1]).to_vehicle:
            yield chain
            return
        if len(chain) == _LONGEST_SERVICE:
            raise last.schema.refuse(f"leaves an order in its vehicle after {_LONGEST_SERVICE} handlings")
        for each in self.operators:
            if each.from_vehicle and self.families.of(each.schema, each.source) is self.families.of(
                last.schema, last.target
            ):
                yield from self._chains((*chain, each))

    def public_names(self) -> tuple[frozenset[str], frozenset[str]]:
        """The public predicates and functions that its actions change, and the others that they read."""
        factor, read = self.factor, set()
        changed = {family.predicate for family in self.families.all if not family.is_private}
        for schema in self.schemas:
            terms = [*schema.counters, *(update.term for update, _ in schema.updates)]
            changed |= _public(factor, schema, terms, factor.private_functions)
            conditions = [*schema.conditions, *(each for mark in schema.marks for each in mark.conditions)]
            read |= _public(factor, schema, [each.atom for each in conditions], factor.private_predicates)
            amounts = terms_in(*(update.value for update, _ in schema.updates))
            read |= _public(factor, schema, [*schema.read_terms(), *amounts], factor.private_functions)
        return frozenset(changed), frozenset(read - changed - {"=", *DURATION})


def _public(factor: Factor, schema: Schema, atoms: list[Fact], private_names: frozenset[str]) -> set[str]:
    return {atom[0] for atom in atoms if not is_private(factor, schema, atom, private_names)}


def vehicles_of(operator: Operator) -> list[str]:
    return list(operator.schema.domains[operator.vehicle]) if operator.vehicle else [""]


def goal_parts(factor: Factor, formula: Formula, binding: Binding) -> Iterator[Literal | Comparison]:
    if isinstance(formula, Literal):
        yield Literal(formula.predicate, bind(formula.terms, binding), formula.positive) if binding else formula
    elif isinstance(formula, Comparison):
        yield bind_comparison(formula, binding)
    elif isinstance(formula, Junction) and formula.every:
        for inner in bindings(formula.variables, factor.objects_of, binding):
            for part in formula.parts:
                yield from goal_parts(factor, part, inner)
    else:
        raise NotRoutable("a goal or preference has alternatives, or a derived predicate")


def read_structure(factor: Factor) -> Structure:
    """Raises `NotRoutable`."""
    if factor.can_gain:
        raise NotRoutable("its actions may gain as well as cost")
    if len(factor.actions) > _MOST_ACTIONS:
        raise NotRoutable(f"it has more than {_MOST_ACTIONS} actions")
    if factor.banned:
        raise NotRoutable("some steps are banned")
    return Structure(factor)
