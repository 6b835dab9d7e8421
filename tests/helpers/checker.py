"""A plan checker that shares no code with mabfws: plain PDDL and MA-PDDL, unfactored or factored, with ADL and costs.

    python tests/helpers/checker.py DOMAIN PROBLEM PLAN
    python tests/helpers/checker.py FOLDER PLAN

It interprets the files as they are written and trusts them to be well formed.
"""

import heapq
import re
import sys
from collections import defaultdict
from fractions import Fraction
from itertools import count, product
from pathlib import Path


class Rejected(Exception):
    def __init__(self, reason, step=None):
        super().__init__(f"step {step}: {reason}" if step else reason)
        self.step = step  # from 1; None if the goal is at fault


def read_lists(path):
    data = Path(path).read_bytes()
    text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace")
    nest = [[]]
    for token in re.findall(r"[()]|-(?=[a-z])|[^\s()]+", re.sub(";.*", "", text).lower()):
        if token == "(":
            nest.append([])
        else:
            item = nest.pop() if token == ")" else token
            nest[-1].append(item)
    return nest[0][0]


def typed(items):
    """The pairs of a name and its possible types in `a b - t c - (either u v) d`."""
    pairs, names, items = [], [], iter(items)
    for item in items:
        if item == "-":
            kind = next(items)
            pairs += [(name, [kind] if isinstance(kind, str) else kind[1:]) for name in names]
            names = []
        elif isinstance(item, str):
            names.append(item)
    return pairs + [(name, ["object"]) for name in names]


def private_blocks(items):
    return [item[1:] for item in items if item[:1] == [":private"]]


class Model:
    """A domain and a problem: one agent's factor, or with no agent the whole task."""

    def __init__(self, domain, problem, agent=None):
        self.agent, self.actions, self.parts = agent, {}, defaultdict(list)
        for head, *body in read_lists(domain)[2:] + read_lists(problem)[2:]:
            if head == ":action":
                self.add_action(*body)
            else:
                self.parts[head] += body
        self.private, self.members = set(), defaultdict(set)
        for block in private_blocks(self.parts[":predicates"] + self.parts[":functions"]):
            self.private |= {item[0] for item in block if isinstance(item, list)}
        objects = typed(self.parts[":constants"]) + typed(self.parts[":objects"])
        self.private_objects = set()
        for block in private_blocks(self.parts[":constants"] + self.parts[":objects"]):
            own = typed(block if agent else block[1:])
            self.private_objects |= {name for name, _ in own}
            objects += own
        for name, kinds in objects:
            self.add_object(name, [*kinds, "object"])
        self.values = {self.fact(atom[1], {}): Fraction(atom[2]) for atom in self.parts[":init"] if atom[0] == "="}

    def add_action(self, name, *words):
        fields = defaultdict(list)
        for word in words:
            if isinstance(word, str) and word.startswith(":"):
                field = fields[word]
            else:
                field.append(word)
        parameters, precondition, effect = (
            fields.get(key, [[]])[0] for key in (":parameters", ":precondition", ":effect")
        )
        self.actions[name] = typed(fields[":agent"]) + typed(parameters), precondition, effect

    def add_object(self, name, kinds):
        for kind in kinds:
            if name not in self.members[kind]:
                self.members[kind].add(name)
                for child, parents in typed(self.parts[":types"]):
                    self.add_object(name, parents if child == kind else [])

    def objects(self, kinds):
        return sorted({name for kind in kinds for name in self.members[kind]})

    def bindings(self, parameters, outer):
        for values in product(*(self.objects(kinds) for _, kinds in parameters)):
            yield outer | {name: value for (name, _), value in zip(parameters, values, strict=True)}

    def fact(self, atom, binding):
        """A factor's private fact is its own, whatever other factors call theirs."""
        name, *terms = (binding.get(word, word) for word in atom)
        own = name in self.private or not self.private_objects.isdisjoint(terms)
        return self.agent if own else None, name, *terms

    def holds(self, formula, state, binding):
        match formula:
            case []:
                return True
            case ["and" | "or" as word, *parts]:
                return (all if word == "and" else any)(self.holds(part, state, binding) for part in parts)
            case ["not", part]:
                return not self.holds(part, state, binding)
            case ["imply", premise, conclusion]:
                return self.holds(["or", ["not", premise], conclusion], state, binding)
            case ["forall" | "exists" as word, variables, body]:
                cases = (self.holds(body, state, inner) for inner in self.bindings(typed(variables), binding))
                return (all if word == "forall" else any)(cases)
            case ["=", left, right]:
                return binding.get(left, left) == binding.get(right, right)
        return self.fact(formula, binding) in state

    def changes(self, effect, state, binding):
        match effect:
            case []:
                pass
            case ["and", *parts]:
                for part in parts:
                    yield from self.changes(part, state, binding)
            case ["forall", variables, body]:
                for inner in self.bindings(typed(variables), binding):
                    yield from self.changes(body, state, inner)
            case ["when", condition, body]:
                if self.holds(condition, state, binding):
                    yield from self.changes(body, state, binding)
            case ["increase", ["total-cost"], amount]:
                yield "pay", Fraction(amount) if isinstance(amount, str) else self.fact(amount, binding)
            case ["not", atom]:
                yield "delete", self.fact(atom, binding)
            case _:
                yield "add", self.fact(effect, binding)


def read_models(*paths):
    if len(paths) == 2:
        return [Model(*paths)]
    models = []
    for problem in sorted(Path(paths[0]).glob("*problem*.pddl")):
        agent = re.sub(r"^problem-?|_problem$", "", problem.stem).lower()
        models.append(Model(problem.with_name(problem.name.replace("problem", "domain")), problem, agent or None))
    return models


class Task:
    """The union of its models' initial states and goals. Each has its own prices; with no metric a step costs 1."""

    def __init__(self, *paths):
        self.models = read_models(*paths)
        assert self.models, f"no task in {paths}"
        self.priced = any(model.parts[":metric"] for model in self.models)
        stated = [(model, atom) for model in self.models for atom in model.parts[":init"]]
        self.init = frozenset(model.fact(atom, {}) for model, atom in stated if atom[0] not in ("=", "not"))

    def is_goal(self, state):
        return all(model.holds(goal, state, {}) for model in self.models for goal in model.parts[":goal"])

    def apply(self, model, name, binding, state):
        """The next state and the step's cost, or None if the step is not applicable."""
        _, precondition, effect = model.actions[name]
        if not model.holds(precondition, state, binding):
            return None
        changes = defaultdict(list)
        for kind, what in model.changes(effect, state, binding):
            changes[kind].append(what)
        amounts = [model.values.get(what) if isinstance(what, tuple) else what for what in changes["pay"]]
        if None in amounts:
            return None
        return state.difference(changes["delete"]).union(changes["add"]), sum(amounts) if self.priced else 1

    def follow(self, line, state):
        step, _, agent = line.lower().partition(";")
        name, *values = step[step.index("(") + 1 : step.index(")")].split()
        for model in self.models:
            if name not in model.actions or (model.agent and agent.split()[:1] not in ([], [model.agent])):
                continue
            parameters = model.actions[name][0]
            if len(values) != len(parameters):
                continue
            pairs = list(zip(parameters, values, strict=True))
            if all(value in model.objects(kinds) for (_, kinds), value in pairs):
                binding = {variable: value for (variable, _), value in pairs}
                if outcome := self.apply(model, name, binding, state):
                    return outcome
        return None

    def cost(self, plan):
        """Of a plan's text, whose lines are `(ACTION ARGUMENT...) [; AGENT]`. Raises `Rejected` if it is no plan."""
        state, total = self.init, 0
        for number, line in enumerate((line for line in plan.splitlines() if line.partition(";")[0].strip()), 1):
            if not (outcome := self.follow(line, state)):
                raise Rejected(f"{line} is not applicable", number)
            state, total = outcome[0], total + outcome[1]
        if not self.is_goal(state):
            raise Rejected("the goal does not hold")
        return float(total)

    def least_cost(self):
        """By Dijkstra's search, so for tiny tasks. None if there is no plan."""
        steps = [
            (model, name, binding)
            for model in self.models
            for name, (parameters, _, _) in model.actions.items()
            for binding in model.bindings(parameters, {})
        ]
        order, closed = count(1), set()
        queue = [(0, 0, self.init)]
        while queue:
            cost, _, state = heapq.heappop(queue)
            if state in closed:
                continue
            if self.is_goal(state):
                return float(cost)
            closed.add(state)
            for after, price in filter(None, (self.apply(*step, state) for step in steps)):
                heapq.heappush(queue, (cost + price, next(order), after))
        return None


def plan_cost(*paths):
    """The task's paths, then the plan's."""
    return Task(*paths[:-1]).cost(Path(paths[-1]).read_text())


if __name__ == "__main__":
    try:
        print(f"valid, cost {plan_cost(*sys.argv[1:]):g}")
    except Rejected as fault:
        sys.exit(str(fault))
