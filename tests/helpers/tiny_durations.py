"""Random tiny tasks with durative actions and extreme numbers, with a validator and an exhaustive search of their own.

Nothing here shares code with the product. The validator is as strict as VAL: events within 0.001 happen together.
"""

import math
import random
import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import combinations

from tiny_numbers import RELATIONS, TooLargeError, holds, value

TOGETHER = Fraction(1, 1000)
TICK = Fraction(1, 10**6)
USUAL = [1, 1, 2, 3, Fraction(5, 2)]
EXTREME = [0, 0, Fraction(1, 10**9), Fraction(1, 2000), TOGETHER, 10**9 + TOGETHER, 10**12, 3 * 10**14, 10**15 + 1]
MAX_STATES = 150


class Invalid(Exception):
    pass


@dataclass
class Action:
    agent: str
    bounds: list | None  # of (relation, expression); None if it is instantaneous
    conditions: dict  # by moment
    effects: dict  # by moment: a list of (condition, change)


def text(tree):
    if isinstance(tree, tuple):
        return f"({' '.join(map(text, tree))})"
    return f"{Decimal(tree.numerator) / tree.denominator:f}" if isinstance(tree, Fraction) else str(tree)


def names(tree):
    if not isinstance(tree, tuple):
        return set()
    return set(tree) - {"and"} if len(tree) == 1 else set().union(*map(names, tree[1:]))


@dataclass
class Event:
    reads: set
    adds: set
    deletes: set
    sums: dict
    assigns: dict

    def disturbs(self, other):
        written = self.adds | self.deletes | self.sums.keys() | self.assigns.keys()
        return written & (other.reads | other.assigns.keys()) or self.adds & other.deletes


def event_of(action, moment, duration, facts, values):
    if not holds(action.conditions[moment], facts, values):
        raise Invalid(f"a condition {moment}")
    event = Event(names(action.conditions[moment]), set(), set(), {}, {})
    for relation, limit in action.bounds or () if moment == "at start" else ():
        event.reads |= names(limit)
        if (limit := value(limit, values)) is None:
            raise Invalid("a bound without a value")
        if not RELATIONS[relation](duration, limit) and not ("=" in relation and 0 <= duration - limit < TICK):
            raise Invalid("a bound")
    for guard, change in action.effects[moment]:
        if not holds(guard, facts, values):
            continue
        event.reads |= names(guard)
        if change[0] in ("increase", "assign"):
            event.reads |= names(change[2])
            amount, (fluent,) = duration if change[2] == "?duration" else value(change[2], values), change[1]
            if amount is None or (change[0] == "increase" and fluent not in values):
                raise Invalid("an undefined value")
            (event.sums if change[0] == "increase" else event.assigns)[fluent] = amount
        else:
            event.deletes.add(change[1][0]) if change[0] == "not" else event.adds.add(change[0])
    return event


def after(event, facts, values):
    sums = {fluent: values[fluent] + amount for fluent, amount in event.sums.items()}
    return facts - event.deletes | event.adds, values | sums | event.assigns


class TinyDurative:
    """`yes` holds for good and `no` never does, so that grounding folds the conditions that name them."""

    def __init__(self, seed):
        self.chance = chance = random.Random(seed)
        self.agents = [f"a{n}" for n in range(chance.randint(1, 3))]
        self.init = frozenset(["yes", *chance.sample(["p", "q"], chance.randint(0, 2))])
        self.values = {name: self.number() for name in ("x", "y", "k", "spent") if chance.random() < 0.92}
        self.values.setdefault("spent", 0)
        self.actions = [self.action(n, chance.choice(self.agents)) for n in range(chance.randint(2, 5))]
        wanted = chance.sample(range(len(self.actions)), chance.randint(1, len(self.actions)))
        self.goal = ("and", *((f"did{n}",) for n in wanted))
        self.weight, self.fee = chance.choice([1, 1, 2, 0]), chance.choice([0, 0, 7])

    def number(self):
        return self.chance.choice(EXTREME if self.chance.random() < 0.25 else USUAL)

    def amount(self):
        term = (self.chance.choice("xyk"),)
        return self.chance.choice([self.number()] * 5 + [term, term, ("+", term, 1), ("*", 0, term)])

    def condition(self, depth=2):
        chance, roll = self.chance, self.chance.random()
        if roll < 0.45 and depth:
            constant = [("yes",)] if roll < 0.25 else [("and", ("no",), self.condition(0))] * (roll < 0.35)
            return ("or", *constant, self.condition(depth - 1), self.condition(0))
        if chance.random() < 0.3:
            return (chance.choice(["<=", ">=", ">=", ">"]), (chance.choice("xy"),), self.amount())
        fact = (chance.choice("pq"),)
        return fact if chance.random() < 0.6 else ("not", fact)

    def changes(self, is_durative):
        chance = self.chance
        facts = [(name,) if chance.random() < 0.6 else ("not", (name,)) for name in "pq" if chance.random() < 0.35]
        amounts = [self.amount(), self.amount(), *["?duration"] * is_durative]
        kinds = {name: chance.choice(["increase", "assign"]) for name in "xy" if chance.random() < 0.2}
        changes = facts + [(kind, (name,), chance.choice(amounts)) for name, kind in kinds.items()]
        guards = [("and",)] * 6 + [self.condition(1), ("and", ("no",), self.condition(0))]
        return [(chance.choice(guards), change) for change in changes]

    def action(self, number, agent):
        chance, is_durative = self.chance, not number or self.chance.random() < 0.75
        moments = ("at start", "over all", "at end") if is_durative else ("at start",)
        conditions = {moment: ("and", *[self.condition()] * (chance.random() < 0.4)) for moment in moments}
        conditions["at start"] += (("not", (f"did{number}",)),)
        effects = {moment: self.changes(is_durative) for moment in moments[::2]}
        effects[moments[-1]] += [
            (("and",), (f"did{number}",)),
            (("and",), ("increase", ("spent",), chance.randint(0, 2))),
        ]
        fixed = [("=", self.amount())]
        bounds = chance.choice([fixed] * 4 + [[*fixed, ("<", self.amount())], [(">=", 1), ("<=", self.amount())]])
        return Action(agent, bounds if is_durative else None, conditions, effects)

    def action_text(self, number, action):
        def timed(moment, tree):
            return (moment, tree) if action.bounds else tree

        effects = [
            timed(moment, change) if guard == ("and",) else ("when", timed(moment, guard), timed(moment, change))
            for moment, some in action.effects.items()
            for guard, change in some
        ]
        head, effect = f"do{number} :parameters (?a - is-{action.agent})", f":effect {text(('and', *effects))}"
        if not action.bounds:
            return f"(:action {head} :precondition {text(action.conditions['at start'])} {effect})"
        duration = ("and", *((relation, "?duration", limit) for relation, limit in action.bounds))
        condition = ("and", *action.conditions.items())
        return f"(:durative-action {head} :duration {text(duration)} :condition {text(condition)} {effect})"

    @property
    def files(self):
        facts = " ".join(f"({name})" for name in ("yes", "no", "p", "q", *(f"did{n}" for n in range(5))))
        actions = "\n".join(self.action_text(*each) for each in enumerate(self.actions))
        init = [(fact,) for fact in sorted(self.init)] + [("=", (name,), n) for name, n in self.values.items()]
        return {
            "domain.pddl": "(define (domain d) (:requirements :adl :numeric-fluents :durative-actions "
            f":duration-inequalities) (:types {' '.join(f'is-{agent}' for agent in self.agents)} - agent) "
            f"(:predicates {facts}) (:functions (x) (y) (k) (spent))\n{actions})",
            "problem.pddl": "(define (problem p) (:domain d) "
            f"(:objects {' '.join(f'{agent} - is-{agent}' for agent in self.agents)}) "
            f"(:init {' '.join(map(text, init))}) (:goal {text(self.goal)}) "
            f"(:metric minimize (+ (* {self.weight} (total-time)) (+ (spent) {self.fee}))))",
        }

    def metric_of(self, plan):
        """Of a plan's text. It raises `Invalid`."""
        rows = re.findall(r"^([\d.]+): \(do(\d) \w+\) \[([\d.]+)\]", plan, re.M)
        steps = [(Fraction(start), self.actions[int(n)], Fraction(lasts)) for start, n, lasts in rows]
        moments = [(start, 0, n) for n, (start, _, _) in enumerate(steps)]
        moments += [(start + lasts, 1, n) for n, (start, action, lasts) in enumerate(steps) if action.bounds]
        facts, values, running, events = self.init, self.values, set(), []
        for time, is_end, n in sorted(moments):
            _, action, lasts = steps[n]
            events.append((time, n, event_of(action, "at end" if is_end else "at start", lasts, facts, values)))
            facts, values = after(events[-1][2], facts, values)
            running ^= {n} if action.bounds else set()
            if not all(holds(steps[each][1].conditions["over all"], facts, values) for each in running):
                raise Invalid("a condition over all")
        for (time, n, one), (later, m, other) in combinations(events, 2):
            if n != m and later - time <= TOGETHER and (one.disturbs(other) or other.disturbs(one)):
                raise Invalid(f"steps {n} and {m} interfere")
        if not holds(self.goal, facts, values):
            raise Invalid("the goal")
        return self.weight * max(time for time, _, _ in moments) + values["spent"] + self.fee

    def has_plan_in_turn(self):
        """With no overlap, and each duration the shortest allowed."""
        pending, seen = [(self.init, self.values)], set()
        while pending:
            facts, values = pending.pop()
            if holds(self.goal, facts, values):
                return True
            if (state := (facts, frozenset(values.items()))) not in seen:
                seen.add(state)
                if len(seen) > MAX_STATES:
                    raise TooLargeError
                pending += filter(None, (in_one_go(action, facts, values) for action in self.actions))
        return False


def in_one_go(action, facts, values):
    try:
        if not action.bounds:
            return after(event_of(action, "at start", 0, facts, values), facts, values)
        if (shortest := value(action.bounds[0][1], values)) is None:
            return None
        duration = math.ceil(shortest / TICK) * TICK
        facts, values = after(event_of(action, "at start", duration, facts, values), facts, values)
        if holds(action.conditions["over all"], facts, values):
            return after(event_of(action, "at end", duration, facts, values), facts, values)
    except Invalid:
        return None
