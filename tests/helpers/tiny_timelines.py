"""Random tiny tasks with timed literals, constraints, preferences and gains, and a validator of their own.

Nothing here shares code with the product. A task is plain PDDL whose agents have the type `agent`. Its `judge` takes a
plan's text, and `sample_plans` stands in for a search: a valid one proves that there is a plan, and bounds its cost.
"""

import random
import re
from fractions import Fraction
from itertools import combinations, groupby
from typing import NamedTuple

from tiny_durations import TOGETHER, Action, Event, Invalid, after, event_of, names, text
from tiny_numbers import holds

MOMENTS = ("at start", "over all", "at end")
KINDS = ("always", "sometime", "within", "at-most-once", "sometime-before", "sometime-after", "at end")
HALF = Fraction(1, 2)


class Verdict(NamedTuple):
    cost: Fraction  # the metric's value
    duration: Fraction | None
    violated: list  # names, sorted


def is_met(constraint, states):
    """As PDDL 3 defines it, on the whole list of (time, facts, values)."""
    kind, *parts = constraint
    deadline = parts.pop(0) if kind == "within" else None
    first, *second = ([holds(part, facts, values) for _, facts, values in states] for part in parts)
    when = [index for index, is_true in enumerate(first) if is_true]
    match kind:
        case "always":
            return all(first)
        case "sometime":
            return any(first)
        case "within":
            return any(states[index][0] <= deadline for index in when)
        case "at-most-once":
            return not when or all(first[when[0] : when[-1]])
        case "sometime-before":
            return all(any(second[0][:index]) for index in when)
        case "sometime-after":
            return all(any(second[0][index:]) for index in when)
    return first[-1]


class TinyTimeline:
    """`shape` is `durative`, `instant` (timed literals but no durations) or `untimed`; by default the seed chooses."""

    def __init__(self, seed, shape=None):
        self.chance = chance = random.Random(seed)
        self.shape = shape or chance.choice(["durative"] * 3 + ["instant", "untimed"])
        self.agents = [f"a{n}" for n in range(chance.randint(1, 3))]
        self.size = chance.randint(2, 4)
        self.init = frozenset(chance.sample("pqr", chance.randint(1, 3)))
        self.values = {"x": chance.randint(0, 2), "spent": 0}
        self.weights = {}  # by preference
        self.actions = [self.action(n, chance.choice(self.agents)) for n in range(self.size)]
        self.step_preferences = [self.preferred_conditions(action) for action in self.actions]
        atoms = [(Fraction(time, 2), name) for time in range(1, 15) for name in "pqrx"]
        count = {"durative": chance.randint(0, 3), "instant": chance.randint(1, 3), "untimed": 0}[self.shape]
        self.literals = [(time, self.setting(name)) for time, name in sorted(chance.sample(atoms, count))]
        self.goal = ("and", (f"did{chance.randrange(self.size)}",), *[self.condition()] * (chance.random() < 0.3))
        self.constraints = [self.constraint(KINDS[:-1]) for _ in range(chance.choice([0, 0, 1, 1, 2]))]
        self.preferences = {self.named(): self.constraint(KINDS) for _ in range(chance.randint(0, 3))}
        self.weight, self.sign = chance.choice([1, 1, 2, 0]), chance.choice([1, 1, -1])

    def named(self):
        self.weights[name := f"wish{len(self.weights)}"] = self.chance.choice([0, 1, 3, 5 * HALF, 20])
        return name

    def literal(self, name):
        return (name,) if self.chance.random() < 0.65 else ("not", (name,))

    def setting(self, name):
        return ("=", ("x",), self.chance.randint(0, 3)) if name == "x" else self.literal(name)

    def condition(self):
        chance, roll = self.chance, self.chance.random()
        if roll < 0.15:
            return (chance.choice(["<=", ">="]), ("x",), chance.randint(1, 2))
        if roll < 0.3:
            return (chance.choice(["and", "or"]), *map(self.literal, chance.sample("pqr", 2)))
        return self.literal(chance.choice("pqr"))

    def constraint(self, kinds):
        chance, kind = self.chance, self.chance.choice(kinds)
        count = 2 if kind.startswith("sometime-") else 1
        parts = [
            (f"did{chance.randrange(self.size)}",) if kind != "always" and chance.random() < 0.4 else self.condition()
            for _ in range(count)
        ]
        return (kind, *[chance.randint(1, 5)] * (kind == "within"), *parts)

    def action(self, number, agent):
        chance = self.chance
        is_durative = self.shape == "durative" and (not number or chance.random() < 0.8)
        moments = MOMENTS if is_durative else MOMENTS[:1]
        conditions = {moment: ("and", *[self.condition()] * (chance.random() < 0.3)) for moment in moments}
        conditions["at start"] += (("not", (f"began{number}",)),)
        changes = {moment: [self.literal(name) for name in "pqr" if chance.random() < 0.25] for moment in moments[::2]}
        changes["at start"] += [(f"began{number}",)]
        changes[moments[-1]] += [(f"did{number}",), ("increase", ("spent",), chance.choice([0, 1, 2, 2, -3]))]
        changes[moments[-1]] += [(chance.choice(["increase", "assign"]), ("x",), 1)] * (chance.random() < 0.2)
        effects = {moment: [(("and",), change) for change in some] for moment, some in changes.items()}
        bounds = [("=", chance.choice([1, 2, 3, 3 * HALF]))] if is_durative else None
        return Action(agent, bounds, conditions, effects)

    def preferred_conditions(self, action):
        return {moment: (self.named(), self.condition()) for moment in action.conditions if self.chance.random() < 0.15}

    def action_text(self, number, action):
        def timed(moment, tree):
            return (moment, tree) if action.bounds else tree

        effects = [timed(moment, change) for moment, some in action.effects.items() for _, change in some]
        needs = [timed(*each) for each in action.conditions.items() if each[1][1:]]
        needs += [("preference", name, timed(at, wish)) for at, (name, wish) in self.step_preferences[number].items()]
        kind, duration, word = "action", "", "precondition"
        if action.bounds:
            kind, duration, word = (
                "durative-action",
                f":duration (= ?duration {text(action.bounds[0][1])})",
                "condition",
            )
        return (
            f"(:{kind} do{number} :parameters (?a - is-{action.agent}) {duration} "
            f":{word} {text(('and', *needs))} :effect {text(('and', *effects))})"
        )

    @property
    def files(self):
        facts = [*"pqr", *(f"{word}{n}" for word in ("began", "did") for n in range(self.size))]
        actions = "\n".join(self.action_text(*each) for each in enumerate(self.actions))
        init = [(fact,) for fact in sorted(self.init)] + [("=", (name,), n) for name, n in self.values.items()]
        init += [("at", *each) for each in self.literals]
        goals = [("preference", name, wish[1]) for name, wish in self.preferences.items() if wish[0] == "at end"]
        rules = [("preference", name, wish) for name, wish in self.preferences.items() if wish[0] != "at end"]
        metric = ("+", ("*", self.weight, ("total-time",)), ("spent",))
        for name, weight in self.weights.items():
            metric = ("+", metric, ("*", weight, ("is-violated", name)))
        rules += self.constraints
        return {
            "domain.pddl": "(define (domain d) (:requirements :adl :numeric-fluents :durative-actions :preferences "
            f":constraints :timed-initial-literals) (:types {' '.join(f'is-{each}' for each in self.agents)} - agent) "
            f"(:predicates {' '.join(f'({name})' for name in facts)}) (:functions (x) (spent))\n{actions})",
            "problem.pddl": "(define (problem p) (:domain d) "
            f"(:objects {' '.join(f'{agent} - is-{agent}' for agent in self.agents)}) "
            f"(:init {' '.join(map(text, init))})\n(:goal {text((*self.goal, *goals))})\n"
            + f"(:constraints {text(('and', *rules))})\n" * bool(rules)
            + f"(:metric {f'minimize {text(metric)}' if self.sign > 0 else f'maximize (- 0 {text(metric)})'}))",
        }

    def sample_plans(self, count):
        """Texts, valid or not. Their times are coarse, so that events often coincide."""
        chance = random.Random(count)
        for _ in range(count):
            lines = []
            for number in chance.sample(range(self.size), chance.randint(1, self.size)):
                action, start = self.actions[number], Fraction(chance.randint(0, 12), 2)
                lasts = f" [{text(action.bounds[0][1])}]" if action.bounds else ""
                lines.append(f"{text(start)}: " * (self.shape != "untimed") + f"(do{number} {action.agent}){lasts}\n")
            yield "".join(lines)

    def judge(self, plan):
        """A `Verdict` on a plan's text. It raises `Invalid`."""
        rows = re.findall(r"^(?:([\d.]+): )?\(do(\d) \w+\)(?: \[([\d.]+)\])?", plan, re.M)
        steps = [
            (position + 1 if self.shape == "untimed" else Fraction(start), int(number), Fraction(lasts or 0))
            for position, (start, number, lasts) in enumerate(rows)
        ]
        states, violated = self.states_of(steps)
        _, facts, values = states[-1]
        if not holds(self.goal, facts, values):
            raise Invalid("the goal")
        if not all(is_met(constraint, states) for constraint in self.constraints):
            raise Invalid("a constraint")
        violated += [name for name, wish in self.preferences.items() if not is_met(wish, states)]
        duration = max((start + lasts for start, _, lasts in steps), default=0)
        cost = self.weight * duration + values["spent"] + sum(self.weights[name] for name in violated)
        return Verdict(self.sign * cost, None if self.shape == "untimed" else duration, sorted(violated))

    def states_of(self, steps):
        """And the preferences that the steps violate."""
        moments = [(start, "at start", n, lasts) for start, n, lasts in steps]
        moments += [(start + lasts, "at end", n, lasts) for start, n, lasts in steps if self.actions[n].bounds]
        moments += [(time, "literal", change, 0) for time, change in self.literals]
        states, events, violated = [(0, self.init, self.values)], [], []
        for time, together in groupby(sorted(moments, key=lambda moment: moment[0]), lambda moment: moment[0]):
            _, facts, values = before = states[-1]
            for _, moment, what, lasts in together:
                if moment == "literal":
                    event = event_of_literal(what)
                else:
                    event = event_of(self.actions[what], moment, lasts, *before[1:])
                    name, wish = self.step_preferences[what].get(moment, ("", ("and",)))
                    event.reads |= names(wish)
                    violated += [name] * (not holds(wish, *before[1:]))
                events.append((time, moment == "literal", event))
                facts, values = after(event, facts, values)
            states.append((time, facts, values))
        for (time, is_literal, one), (later, is_too, other) in combinations(events, 2):
            if (
                later - time <= TOGETHER
                and not (is_literal and is_too)
                and (one.disturbs(other) or other.disturbs(one))
            ):
                raise Invalid("events interfere")
        for start, n, lasts in (step for step in steps if self.actions[step[1]].bounds):
            during = [state for state in states[1:] if start <= state[0] < start + lasts]
            if not is_met(("always", self.actions[n].conditions["over all"]), during):
                raise Invalid("a condition over all")
            name, wish = self.step_preferences[n].get("over all", ("", ("and",)))
            violated += [name] * (not is_met(("always", wish), during))
        return states, violated


def event_of_literal(change):
    if change[0] == "=":
        return Event(set(), set(), set(), {}, {change[1][0]: change[2]})
    return Event(set(), set(), {change[1][0]}, {}, {}) if change[0] == "not" else Event(set(), {*change}, set(), {}, {})
