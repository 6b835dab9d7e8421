"""Plans from recognised fleets by the simplest means: one batch of orders after another, and one step at a time."""

import random
from fractions import Fraction

from mabfws._recognition.driver import Driver
from mabfws._recognition.fleet import Fleet
from mabfws._recognition.model import ANYWHERE, TICKS, Recharge
from mabfws._recognition.structure import read_structure
from mabfws._result import Step


def fleet_of(task):
    return Fleet(read_structure(task.factors[0]))


def services_of(fleet, kind=0):
    goals = set(fleet.goals)
    pairs = [(start.stage, goal) for start in fleet.starts for goal in fleet.targets(start.stage, goals)]
    return {goal: fleet.service(kind, source, goal) for source, goal in pairs}


class Plan:
    def __init__(self):
        self.steps, self.now, self.cost = [], 0, 0


class Route:
    def __init__(self, fleet, number, plan):
        self.fleet, self.vehicle, self.driver, self.plan = fleet, fleet.vehicles[number], Driver(fleet, number), plan
        self.network = fleet.networks[self.vehicle.network]
        self.position, self.level = self.vehicle.start, self.vehicle.battery

    def take(self, operation):
        plan = self.plan
        for windows in (self.vehicle.windows, operation.windows):
            if windows and self.fleet.gap:
                plan.now = next(max(first, plan.now) for first, last in windows if last >= plan.now)
        for call in self.driver.take(operation, begins := plan.now):
            times = {}
            if call.duration is not None:
                times = {"begins": (begins + call.offset) / TICKS, "duration": call.duration / TICKS}
                plan.now = begins + call.offset + call.duration + self.fleet.gap
            plan.steps.append(Step(self.fleet.structure.factor.agent, call.action, call.arguments, **times))
            plan.cost += Fraction(call.cost)
        self.level = operation.level(self.level) if isinstance(operation, Recharge) else self.level - operation.use

    def way(self, goal):
        ways = {self.position: []}
        for origin in (pending := [self.position]):
            for move in self.network.moves:
                if move.origin == origin and move.target not in ways:
                    ways[move.target] = [*ways[origin], move]
                    pending.append(move.target)
            if goal in ways:
                return ways[goal]
        raise AssertionError("no way")

    def go(self, goal):
        if goal != ANYWHERE:
            for move in self.way(goal):
                self.take(move)
            self.position = goal

    def recharge(self):
        for recharge in self.network.recharges[:1]:
            self.go(recharge.position)
            if recharge.level(self.level) is not None:
                self.take(recharge)

    def serve(self, services):
        """Loads them all before it unloads any."""
        self.recharge()
        for handling in [s.handlings[0] for s in services] + [h for s in services for h in s.handlings[1:]]:
            self.go(handling.position)
            self.take(handling)

    def has_room(self, services):
        changes = zip(*(service.handlings[0].change for service in services), strict=True)
        return all(sum(change) <= room for change, room in zip(changes, self.vehicle.capacity, strict=True))


def stages_to_goal(fleets, start, goals):
    paths = {start: [start]}
    for stage in (pending := [start]):
        for target in (target for fleet in fleets for target in fleet.targets(stage) if target not in paths):
            paths[target] = [*paths[stage], target]
            pending.append(target)
            if target in goals:
                return paths[target]
    return []


def plan_for(task, seed=0):
    rng, plan = random.Random(seed), Plan()
    fleets = [Fleet(read_structure(factor)) for factor in task.factors]
    routes = [Route(fleet, number, plan) for fleet in fleets for number in range(len(fleet.vehicles))]
    goals = {goal for fleet in fleets for goal in fleet.goals}
    starts = {start.stage: start.release for fleet in fleets for start in fleet.starts if start.stage not in goals}
    plan.now = max(starts.values(), default=0)
    paths = [stages_to_goal(fleets, start, goals) for start in starts]
    while paths := [path for path in paths if len(path) > 1]:
        rng.shuffle(paths)
        route = rng.choice([each for each in routes if each.fleet.service(each.vehicle.kind, *paths[0][:2])])
        batch = []
        for path in paths[:3]:
            if (service := route.fleet.service(route.vehicle.kind, *path[:2])) and route.has_room([*batch, service]):
                batch.append(service)
                del path[0]
        route.serve(batch)
    for route in routes:
        if route.vehicle.ends:
            route.go(route.vehicle.ends[0])
    return plan
