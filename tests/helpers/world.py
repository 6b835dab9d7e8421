"""A world that replays what executors really did. Of the planner it uses only the parsed models."""

import operator
import re
from fractions import Fraction
from itertools import product

from mabfws._model import EQUAL, LESS, MORE, UNDEFINED, Comparison, Literal, Operation

ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
UPDATES = {"increase": "+", "decrease": "-", "scale-up": "*", "scale-down": "/"}


def words(text):
    return tuple(re.findall(r"[^\s()]+", text))


class World:
    """`whole` are the factors with all their objects and goals, and `first` those that the job starts with."""

    def __init__(self, whole, first):
        self.factors = {factor.agent: factor for factor in whole}
        self.facts = {self.key(factor.agent, fact) for factor in first for fact in factor.init}
        actions = [action for factor in whole for action in factor.actions]
        effects = [
            e for action in actions for e in (*action.effects, *(action.timing.effects if action.timing else ()))
        ]
        self.fluents = {update.term[0] for effect in effects for update in effect.updates}
        self.values = {self.term(f.agent, term): Fraction(str(n)) for f in first for term, n in f.values.items()}
        self.running, self.started = {}, set()

    def key(self, agent, fact):
        return agent if self.factors[agent].is_private(fact) else None, fact

    def term(self, agent, term):
        return agent if self.factors[agent].is_private_term(term) or term[0] not in self.fluents else None, term

    def value(self, agent, tree, names):
        if isinstance(tree, Operation):
            left, right = self.value(agent, tree.left, names), self.value(agent, tree.right, names)
            is_undefined = None in (left, right) or (tree.operator, right) == ("/", 0)
            return None if is_undefined else ARITHMETIC[tree.operator](left, right)
        if not isinstance(tree, tuple):
            return Fraction(str(tree))
        return names[tree[0]] if tree[0] in names else self.values.get(self.term(agent, ground(tree, names)))

    def cases(self, agent, variables, names):
        for objects in product(*(self.factors[agent].objects_of[variable.type] for variable in variables)):
            yield names | {variable.name: name for variable, name in zip(variables, objects, strict=True)}

    def holds(self, agent, formula, names):
        if isinstance(formula, Literal):
            fact = ground((formula.predicate, *formula.terms), names)
            return (fact[1] == fact[2] if fact[0] == "=" else self.key(agent, fact) in self.facts) == formula.positive
        if isinstance(formula, Comparison):
            left, right = self.value(agent, formula.left, names), self.value(agent, formula.right, names)
            outcome = UNDEFINED if None in (left, right) else LESS if left < right else MORE if left > right else EQUAL
            return bool(formula.outcomes & outcome)
        cases = self.cases(agent, formula.variables, names)
        return (all if formula.every else any)(self.holds(agent, p, case) for case in cases for p in formula.parts)

    def apply(self, agent, instances):
        """Return what undoes it."""
        fired = [(effect, names) for effect, names in instances if self.holds(agent, effect.condition, names)]
        facts, values = {}, {}
        for positive in (False, True):
            for effect, names in fired:
                literals = (each for each in effect.literals if each.positive == positive)
                facts |= {self.key(agent, ground((each.predicate, *each.terms), names)): positive for each in literals}
        for effect, names in fired:
            for update in effect.updates:
                key, amount = self.term(agent, ground(update.term, names)), self.value(agent, update.value, names)
                old = values.get(key, self.values.get(key, 0))
                values[key] = amount if update.kind == "assign" else ARITHMETIC[UPDATES[update.kind]](old, amount)
        undo = (
            {key: key in self.facts for key, holds in facts.items() if holds != (key in self.facts)},
            {key: self.values.get(key) for key in values},
        )
        self.set(facts, values)
        return undo

    def set(self, facts, values):
        self.facts = {key for key in self.facts | facts.keys() if facts.get(key, True)}
        self.values |= values

    def instances(self, agent, effects, names):
        return [(effect, case) for effect in effects for case in self.cases(agent, effect.variables, names)]

    def see(self, kind, agent, what):
        getattr(self, kind)(agent, what)
        for step, action, names, *_ in self.running.values() if kind != "change" else ():
            lasting = action.timing.over_all if action.timing else action.precondition
            assert self.holds(step.agent, lasting, names), f"{kind} {what} spoils {step}, which is under way"

    def start(self, agent, step):
        assert step.id not in self.started, f"{step} ran twice"
        self.started.add(step.id)
        (action,) = (action for action in self.factors[agent].actions if action.name == step.action)
        names = {variable.name: name for variable, name in zip(action.parameters, step.arguments, strict=True)}
        names["?duration"] = Fraction(str(step.duration or 0))
        assert self.holds(agent, action.precondition, names), f"{step} cannot start"
        ends, undo = self.instances(agent, action.timing.effects if action.timing else action.effects, names), ({}, {})
        if action.timing:
            ends = [(effect, case) for effect, case in ends if self.holds(agent, effect.at_start, case)]
            undo = self.apply(agent, self.instances(agent, action.effects, names))
        self.running[step.id] = step, action, names, ends, undo

    def done(self, agent, step):
        _, action, names, ends, _ = self.running.pop(step.id)
        assert not action.timing or self.holds(agent, action.timing.at_end, names), f"{step} cannot end"
        self.apply(agent, [(effect, case) for effect, case in ends if self.holds(agent, effect.over_all, case)])

    def fail(self, agent, step):
        self.set(*self.running.pop(step.id)[-1])

    def change(self, agent, change):
        for head, *rest in map(words, change.facts):
            if head == "=":
                self.set({}, {self.term(agent, tuple(rest[:-1])): Fraction(rest[-1])})
            else:
                self.set({self.key(agent, tuple(rest) if head == "not" else (head, *rest)): head != "not"}, {})


def ground(atom, names):
    return tuple(names.get(word, word) for word in atom)
