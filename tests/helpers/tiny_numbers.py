"""Random tiny tasks with numbers or durations in plain PDDL, and an exhaustive search that shares no code with ours."""

import heapq
import operator
import random
from fractions import Fraction
from itertools import count

from mabfws._pddl.loading import load_texts

ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
RELATIONS = {"<": operator.lt, "<=": operator.le, "=": operator.eq, ">=": operator.ge, ">": operator.gt}
UPDATES = {"increase": "+", "decrease": "-", "scale-up": "*", "scale-down": "/", "assign": None}
MAX_STATES = 400


class TooLargeError(Exception):
    pass


def text(tree):
    if isinstance(tree, tuple):
        return f"({' '.join(map(text, tree))})"
    return f"{float(tree):g}" if isinstance(tree, Fraction) else str(tree)


def value(tree, values):
    """None where there is none."""
    if not isinstance(tree, tuple):
        return Fraction(tree)
    if len(tree) == 1:
        return values.get(tree[0])
    left, right = value(tree[1], values), value(tree[2], values)
    return None if None in (left, right) or (tree[0], right) == ("/", 0) else ARITHMETIC[tree[0]](left, right)


def holds(tree, facts, values):
    word, *parts = tree
    if word in ("and", "or"):
        return (all if word == "and" else any)(holds(part, facts, values) for part in parts)
    if word in RELATIONS:
        sides = [value(part, values) for part in parts]
        return None not in sides and RELATIONS[word](*sides)
    return parts[0][0] not in facts if word == "not" else word in facts


class Tiny:
    """Each agent has a type, a fact and a fluent of its own. `rich` adds disjunction, `when` and undefined values."""

    def __init__(self, seed, rich):
        self.chance, self.rich = random.Random(seed), rich
        self.agents = [f"a{n}" for n in range(self.chance.randint(1, 3))]
        self.facts = ["p", "q", *(f"own-{agent}" for agent in self.agents)]
        self.fluents = ["x", "y", *(f"fuel-{agent}" for agent in self.agents)]
        self.init = frozenset(self.chance.sample(self.facts, 2))
        self.values = {
            name: Fraction(self.chance.randint(0, 3))
            for name in (*self.fluents, "k")
            if not rich or self.chance.random() > 0.1
        }
        self.actions = [(agent, self.action(agent)) for agent in self.agents for _ in range(self.chance.randint(2, 4))]
        wanted = (self.condition(self.chance.choice(self.agents)) for _ in count())
        unmet = (goal for goal in wanted if not holds(goal, self.init, self.values))
        self.goal = ("and", next(unmet), *(next(wanted) for _ in range(self.chance.randint(0, 1))))

    def fluent(self, agent):
        return (self.chance.choice(["x", "y", f"fuel-{agent}", f"fuel-{agent}"]),)

    def fact(self, agent):
        return (self.chance.choice(["p", "q", f"own-{agent}"]),)

    def expression(self, agent, depth=1):
        roll = self.chance.random()
        if roll < 0.2 and depth:
            return (self.chance.choice("+-*/"), self.fluent(agent), self.expression(agent, 0))
        if roll < 0.45:
            return self.chance.choice([self.fluent(agent), ("k",)])
        return self.chance.choice([0, 1, 1, 2, 2, 3, 4, Fraction(1, 2)])

    def condition(self, agent):
        roll = self.chance.random()
        if self.rich and roll < 0.12:
            return ("or", self.condition(agent), self.condition(agent))
        if roll < 0.45:
            return self.fact(agent) if roll < 0.35 else ("not", self.fact(agent))
        return (self.chance.choice([*RELATIONS, ">=", "<="]), self.fluent(agent), self.expression(agent))

    def changes(self, agent, fluents):
        """Each fluent is taken from the list, so that no step changes one twice."""
        literals = [self.fact(agent) for _ in range(self.chance.randint(0, 2))]
        literals = [fact if self.chance.random() < 0.6 else ("not", fact) for fact in dict.fromkeys(literals)]
        kinds = self.chance.choices(list(UPDATES), (4, 4, 1, 1, 2), k=min(self.chance.randint(0, 2), len(fluents)))
        return literals + [(kind, fluents.pop(), self.expression(agent)) for kind in kinds]

    def some_fluents(self, agent):
        return list(dict.fromkeys(self.fluent(agent) for _ in range(3)))

    def action(self, agent):
        fluents = self.some_fluents(agent)
        guards = [("and",), *([self.condition(agent)] if self.rich and self.chance.random() < 0.3 else [])]
        effects = [(guard, self.changes(agent, fluents)) for guard in guards]
        changed = [change[1] for _, changes in effects for change in changes if change[0] in UPDATES]
        limits = [limit for fluent in changed for limit in ((">=", fluent, 0), ("<=", fluent, 4))]
        needs = [self.condition(agent) for _ in range(self.chance.randint(0, 1))]
        return ("and", *needs, *limits), effects, self.chance.choice([0, 1, 1, 2, Fraction(5, 2)])

    def action_text(self, name, agent, action):
        pre, ((_, plain), *guarded), cost = action
        whens = [("when", guard, ("and", *changes)) for guard, changes in guarded]
        effect = ("and", *plain, *whens, ("increase", ("spent",), cost))
        return f"(:action {name} :parameters (?a - is-{agent}) :precondition {text(pre)} :effect {text(effect)})"

    metric = "(spent)"

    @property
    def files(self):
        def atoms(names):
            return " ".join(f"({name})" for name in names)

        actions = "\n".join(self.action_text(f"do{n}", *each) for n, each in enumerate(self.actions))
        values = " ".join(text(("=", (name,), number)) for name, number in (self.values | {"spent": 0}).items())
        return {
            "domain.pddl": "(define (domain d) (:requirements :adl :typing :numeric-fluents :durative-actions) "
            f"(:types {' '.join(f'is-{agent}' for agent in self.agents)} - agent) (:predicates {atoms(self.facts)}) "
            f"(:functions {atoms([*self.fluents, 'k', 'spent'])})\n{actions})",
            "problem.pddl": "(define (problem p) (:domain d) "
            f"(:objects {' '.join(f'{agent} - is-{agent}' for agent in self.agents)}) "
            f"(:init {atoms(sorted(self.init))} {values}) (:goal {text(self.goal)}) (:metric minimize {self.metric}))",
        }

    @property
    def task(self):
        return load_texts(self.files, agents=["agent"])

    def least_cost(self):
        """It searches every state, so as to raise `TooLargeError` wherever ours might not end."""
        queue, closed, least = [(0, sorted(self.init), sorted(self.values.items()))], set(), None
        while queue:
            cost, facts, items = heapq.heappop(queue)
            if (state := (tuple(facts), tuple(items))) in closed:
                continue
            closed.add(state)
            if len(closed) > MAX_STATES or any(n.denominator > 10**9 or abs(n) > 10**9 for _, n in items):
                raise TooLargeError
            if least is None and holds(self.goal, facts, dict(items)):
                least = cost
            for _, (pre, effects, price) in self.actions:
                if holds(pre, facts, dict(items)) and (after := successor(effects, facts, dict(items))):
                    heapq.heappush(queue, (cost + price, *after))
        return least


def successor(effects, facts, values):
    changes = [change for guard, changes in effects if holds(guard, facts, values) for change in changes]
    new = {
        fluent[0]: value((UPDATES[kind], fluent, amount) if UPDATES[kind] else amount, values)
        for kind, fluent, amount in (change for change in changes if change[0] in UPDATES)
    }
    kept = set(facts) - {change[1][0] for change in changes if change[0] == "not"}
    after = kept | {change[0] for change in changes if len(change) == 1}
    return None if None in new.values() else (sorted(after), sorted((values | new).items()))


class TinyTimed(Tiny):
    """Most actions are durative. `rich` adds scaling, `?duration` in effects, and conditional ones."""

    metric = "(+ (total-time) (* 2 (spent)))"

    def __init__(self, seed, rich):
        super().__init__(seed, rich)
        self.values = {name: self.values.get(name, 1) for name in (*self.fluents, "k")}
        if seed % 4 and (walked := self.walk()):
            self.goal = ("and", *((f"did{n}",) for n in walked))
            for n in walked:
                _, effects, _ = self.actions[n][1]
                _, unguarded = effects[0]
                unguarded.append((f"did{n}",))
                self.facts.append(f"did{n}")

    def walk(self):
        """Actions that can run in a row if they take no time. A goal of doing them all needs steps that may clash."""
        facts, values, walked = self.init, self.values, []
        for n in self.chance.choices(range(len(self.actions)), k=12):
            pre, effects, _ = self.actions[n][1]
            if holds(pre, facts, values) and (after := successor(effects, facts, values)):
                facts, values = after[0], dict(after[1])
                walked.append(n)
        return sorted(set(walked))

    def expression(self, agent, depth=1):
        tree = super().expression(agent, depth)
        return ("-", *tree[1:]) if isinstance(tree, tuple) and tree[0] == "/" else tree

    def changes(self, agent, fluents):
        changes = super().changes(agent, fluents)
        return changes if self.rich else [change for change in changes if not change[0].startswith("scale")]

    def action_text(self, name, agent, action):
        chance = random.Random(text(action[0]) + name)
        if name != "do0" and chance.random() < 0.2:
            return super().action_text(name, agent, action)
        (_, *needs), effects, cost = action
        long = chance.choice([1, 2, Fraction(5, 2), ("+", 1, ("*", ("x",), ("x",))), ("+", ("k",), Fraction(1, 2))])
        duration = chance.choice(
            [("=", "?duration", long)] * 3 + [("and", (">=", "?duration", 1), ("<=", "?duration", long))]
        )
        condition = [(chance.choice(["at start", "at start", "over all", "at end"]), need) for need in needs]
        effect = [("at end", ("increase", ("spent",), cost))]
        for guard, changes in effects:
            for change in changes:
                lasts = self.rich and change[0] == "increase" and chance.random() < 0.5
                timed = (chance.choice(["at start", "at end"]), (*change[:2], "?duration") if lasts else change)
                effect.append(timed if guard == ("and",) else ("when", (timed[0], guard), timed))
                if change[0] == "not" and timed[0] == "at start" and chance.random() < 0.5:
                    effect.append(("at end", change[1]))
        return (
            f"(:durative-action {name} :parameters (?a - is-{agent}) :duration {text(duration)} "
            f":condition {text(('and', *condition))} :effect {text(('and', *effect))})"
        )
