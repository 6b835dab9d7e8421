"""Tiny tasks with very large, very small and undefined numbers, under varied metrics and in three dialects.

Their exhaustive solver and their validator share no code with ours.
"""

import heapq
from fractions import Fraction

from tiny_numbers import MAX_STATES, Tiny, TooLargeError, holds, successor, text, value

LONG = ["1e15", "9007199254740993", "123456789012345678901", "1e-9", "1e-17", "0.10000000000000000001", "1e-30", "1e33"]
TOO_LONG = ["1e40", "1e-40", "1e200", "1e-300", "1e-400"]
COUNTERS = ("total-cost", "spent", "wear")  # steps only add to these, and only `wear` is ever read, by costs
COST, SPENT, WEAR = ((name,) for name in COUNTERS)
TIME, K = ("total-time",), ("k",)
METRICS = [
    None,
    ("minimize", COST),
    ("minimize", TIME),
    ("minimize", SPENT),
    ("minimize", ("+", K, ("*", 2, SPENT))),
    ("minimize", ("*", K, ("+", SPENT, COST))),
    ("minimize", ("+", ("/", COST, 3), ("-", TIME, 7))),
    ("minimize", ("+", ("+", COST, WEAR), ("*", 0, SPENT))),
    ("minimize", ("+", ("*", K, TIME), ("*", "1e-9", COST))),
    ("minimize", ("*", SPENT, WEAR)),
    ("minimize", ("/", SPENT, K)),
    ("maximize", ("-", 100, ("+", SPENT, WEAR))),
    ("maximize", ("-", K, ("*", "1e12", COST))),
]


class Extreme(Tiny):
    def __init__(self, seed):
        self.oddness, self.numbers = (0, 0.06, 0.2)[seed % 3], set()
        super().__init__(seed, rich=True)
        self.written = {name: self.number(number) for name, number in self.values.items()}
        self.written |= {name: self.number(self.chance.choice([0, 0, 1, 100])) for name in COUNTERS}
        for name in ("total-cost", "spent", "k"):
            if self.chance.random() < 0.03:
                self.written.pop(name, None)
        self.values = {"total-cost": 0, "total-time": 0} | {name: Fraction(n) for name, n in self.written.items()}
        self.metric = self.chance.choice(METRICS)
        self.facts.append("worn")
        if seed % 5:
            self.goal = self.goal_in_reach() or self.goal

    def goal_in_reach(self):
        state = self.init, self.values
        for number in self.chance.choices(range(len(self.actions)), k=10):
            state = self.step(number, *state) or state
        wanted = (self.condition(self.chance.choice(self.agents)) for _ in range(40))
        met = [goal for goal in wanted if holds(goal, *state) and not holds(goal, self.init, self.values)]
        return ("and", *met[:3]) if met else None

    def number(self, plain):
        if self.chance.random() >= self.oddness:
            return plain
        self.numbers.add(odd := self.chance.choice(LONG if self.chance.random() < 0.9 else TOO_LONG))
        return odd

    def expression(self, agent, depth=1):
        tree = super().expression(agent, depth)
        return tree if isinstance(tree, tuple) else self.number(tree)

    def action(self, agent):
        pre, effects, _ = super().action(agent)
        for counter in self.chance.sample([COST, SPENT, WEAR], self.chance.randint(0, 2)):
            plain, fluent = self.number(self.chance.choice([0, 1, 2, 3, Fraction(5, 2)])), self.fluent(agent)
            amounts = [plain] * 8 + [K, ("/", 1, K), ("*", fluent, fluent), *[WEAR] * (counter == COST)]
            self.chance.choice(effects)[1].append(("increase", counter, self.chance.choice(amounts)))
            if counter == WEAR:  # only once, or there would be no end of states where a cost reads it
                pre = (*pre, ("not", ("worn",)))
                effects[0][1].append(("worn",))
        return pre, effects

    def action_text(self, name, agent, action):
        pre, ((_, plain), *guarded) = action
        effect = ("and", *plain, *(("when", guard, ("and", *changes)) for guard, changes in guarded))
        return f"(:action {name} :parameters (?a - is-{agent}) :precondition {text(pre)} :effect {text(effect)})"

    def texts(self, me=None):
        """The whole task, or one agent's factor, whose own fact and fluent are private unless a goal has them."""
        goal = text(self.goal)

        def owner(name):
            return name[-2:] if me and name[-2:] in self.agents and name not in goal else None

        def declared(names):
            public, own = (" ".join(f"({name})" for name in names if owner(name) == each) for each in (None, me or "-"))
            return f"{public} (:private {own})" if own else public

        actions = [self.action_text(f"do{n}", *each) for n, each in enumerate(self.actions) if me in (None, each[0])]
        init = [f"({name})" for name in sorted(self.init) if owner(name) in (None, me)]
        init += [text(("=", (name,), n)) for name, n in self.written.items() if owner(name) in (None, me)]
        return (
            f"(define (domain d) (:requirements :adl :typing :numeric-fluents {':factored-privacy' * bool(me)}) "
            f"(:types {' '.join(f'is-{agent}' for agent in self.agents)} - agent) (:predicates {declared(self.facts)}) "
            f"(:functions {declared([*self.fluents, 'k', *COUNTERS])})\n" + "\n".join(actions) + ")",
            f"(define (problem p) (:domain d) (:objects {' '.join(f'{a} - is-{a}' for a in self.agents)}) "
            f"(:init {' '.join(init)}) (:goal {goal}) {text((':metric', *self.metric)) if self.metric else ''})",
        )

    def loss(self, values):
        """The metric, negated if it is to be greatest."""
        sense, expression = self.metric or ("minimize", TIME)
        return value(expression if sense == "minimize" else ("-", 0, expression), values)

    def step(self, number, facts, values):
        pre, effects = self.actions[number][1]
        if not holds(pre, facts, values) or not (after := successor(effects, facts, values)):
            return None
        return after[0], dict(after[1]) | {"total-time": values["total-time"] + 1}

    def loss_of(self, plan):
        """It fails unless the plan is valid."""
        state = self.init, self.values
        for step in plan:
            assert step.arguments == (self.actions[int(step.action[2:])][0],)
            state = self.step(int(step.action[2:]), *state)
            assert state, f"{step} cannot run"
        assert holds(self.goal, *state), "the goal does not hold"
        return self.loss(state[1])

    def least_loss(self):
        """A state without the counters is taken once, at its least loss, unless a cost reads one."""
        is_read = any(WEAR in change[2:] for _, (_, effects) in self.actions for _, some in effects for change in some)
        ignored = {"total-time", *COUNTERS} - ({"wear"} if is_read else set())
        queue, closed, least = [(self.loss(self.values), sorted(self.init), sorted(self.values.items()))], set(), None
        while queue:
            loss, facts, items = heapq.heappop(queue)
            if (state := (tuple(facts), tuple(item for item in items if item[0] not in ignored))) in closed:
                continue
            closed.add(state)
            if len(closed) > MAX_STATES or any(max(abs(n.numerator), n.denominator) > 10**450 for _, n in items):
                raise TooLargeError
            if least is None and holds(self.goal, facts, dict(items)):
                least = loss
            for number in range(len(self.actions)):
                if after := self.step(number, facts, dict(items)):
                    heapq.heappush(queue, (self.loss(after[1]), after[0], sorted(after[1].items())))
        return least
