"""Random tiny tasks, and an exhaustive search that shares no code with the planner."""

import heapq
import random
from dataclasses import dataclass

from jobs import factor_files, task_of


def text(formula):
    return f"({formula})" if isinstance(formula, str) else f"({formula[0]} {' '.join(map(text, formula[1:]))})"


def holds(formula, state):
    if isinstance(formula, str):
        return formula in state
    values = [holds(part, state) for part in formula[1:]]
    return {"and": all(values), "or": any(values), "not": not any(values)}[formula[0]]


@dataclass
class Tiny:
    files: list
    actions: list  # (precondition, [(condition, adds, deletes)], cost)
    init: frozenset
    goal: tuple

    @property
    def task(self):
        return task_of(*self.files)

    def least_cost(self):
        queue, closed = [(0, sorted(self.init))], set()
        while queue:
            cost, facts = heapq.heappop(queue)
            if (state := frozenset(facts)) in closed:
                continue
            closed.add(state)
            if holds(self.goal, state):
                return cost
            for pre, effects, price in self.actions:
                if holds(pre, state):
                    fired = [effect for effect in effects if holds(effect[0], state)]
                    after = state.difference(*(e[2] for e in fired)).union(*(e[1] for e in fired))
                    heapq.heappush(queue, (cost + price, sorted(after)))
        return None


def tiny_task(seed, rich, agents=None):
    """`rich` adds negation, disjunction and conditional effects. Private goals and zero costs are always there.

    In a team of a given number of `agents`, only a few have private facts and goals, so that the task stays tiny.
    """
    chance = random.Random(seed)
    public = [f"p{i}" for i in range(chance.randint(2, 5) + 2 * bool(agents))]
    tiny = Tiny([], [], frozenset(), ("and",))

    def some(facts, least, most):
        return chance.sample(facts, min(chance.randint(least, most), len(facts)))

    def condition(facts):
        roll = chance.random() if rich else 1
        if roll < 0.15:
            return ("or", condition(facts), ("and", condition(facts), condition(facts)))
        return ("not", chance.choice(facts)) if roll < 0.35 else chance.choice(facts)

    for agent in (f"a{i:02}" for i in range(agents or chance.randint(1, 4))):
        plain = bool(agents) and chance.random() > 2 / agents
        private = [f"{agent}-q{i}" for i in range(0 if plain else chance.randint(0, 3))]
        written = []
        for number in range(chance.randint(1, 2) if plain else chance.randint(3, 7)):
            facts = private if private and chance.random() < 0.3 else public + private
            pre = ("and", *(condition(facts) for _ in range(chance.randint(0, 2))))
            guards = [("and",), *([condition(facts)] if rich and chance.random() < 0.3 else [])]
            effects = [(guard, some(facts, 1, 2), some(facts, 0, 3)) for guard in guards]
            cost = chance.choice([0, 1, 1, 2, 2.5])
            tiny.actions.append((pre, effects, cost))
            changes = [" ".join([*map(text, add), *(text(("not", f)) for f in delete)]) for _, add, delete in effects]
            whens = [f"(when {text(guard)} (and {change}))" for guard, change in zip(guards, changes, strict=True)]
            written.append((f"{agent}-do{number}", text(pre), " ".join([changes[0], *whens[1:]]), cost))
        init = some(private, 0, 1) + some(public, 1, 1) * (not tiny.files)
        wanted = [fact for fact in public + private if fact not in tiny.init.union(init)] or public
        goal = [condition(wanted) for _ in range(chance.randint(0 if tiny.files else 1, 1 if plain else 2))]
        goal = goal if not (plain and tiny.files) else []
        tiny.init, tiny.goal = tiny.init.union(init), (*tiny.goal, *goal)
        sections = {"public": public, "private": private, "init": init, "goal": map(text, goal)}
        tiny.files.append(factor_files(agent, written, **{key: " ".join(words) for key, words in sections.items()}))
    return tiny
