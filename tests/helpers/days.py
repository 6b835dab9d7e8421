"""Days at the random sites of `sites.py`, played by the simulator, and by hand on a driven clock."""

import heapq
import math
from dataclasses import replace
from itertools import count

from sites import Order, Robot, Site, Vendor

from mabfws import Change, Options
from mabfws._execution.settings import first_record
from mabfws._local.execution import LocalExecution, Memory
from mabfws._service.convert import order_from_proto


def order_change(name, order, **terms):
    facts = [f"(waiting {name} {order.source})", f"(addressed {name} {order.sink})"]
    facts.append(f"(= (kilograms {name}) {order.kilograms})")
    return Change(objects={name: "order"}, facts=facts, goals=f"(delivered {name})", **terms)


def models_of(site, first=1):
    """With only its first orders."""
    task = replace(site, orders=dict(list(site.orders.items())[:first])).task
    return {factor.agent: factor for factor in task.factors}


def two_vendors(range_=10**5, **robots):
    """`near` has a robot at the dock, and `far` one in assembly. Each aisle is 20 long. The first order is done."""
    aisles = {(place, f"hall{floor}"): 20 for floor, zone in enumerate(FLOORS) for place in zone}
    fleets = {"near": {"n1": "dock"}, "far": {"f1": "assembly"}} | robots
    vendors = {
        vendor: Vendor({name: Robot(place, 1, 5, 10, range_) for name, place in places.items()}, aisles, True)
        for vendor, places in fleets.items()
    }
    return Site(vendors, {"first": Order("dock", "dock", 1)}, ["shelf"])


FLOORS = ["dock", "stores", "lobby"], ["landing", "assembly", "testing", "shelf"]


class Day:
    """Steps take as long as planned, unless `lasts` says otherwise."""

    def __init__(self, models, tap=None, start=0, **options):
        self.now, self.log, self.lasts = start, [], lambda step: step.duration
        options = Options(**{"share": "trades", "objective": "flow", "time_limit": 1} | options)
        self.job = LocalExecution(
            "job", models, options, Memory(), lambda: self.now, 3, tap, first_record(1e9, True, 1, start)
        )
        self.job.linger, self.ends, self._numbers = 1e9, [], count()
        for index in range(len(models)):
            self.job.attend(index)
        self.job.connect()
        while not (self.job.record.revision or self.job.has_ended):
            self.job.advance()
        assert self.job.record.rolls, self.job.result().message
        self.play(start)

    def take(self):
        for index, step, is_in_doubt in self.job.dispatches():
            if not is_in_doubt:
                self.log.append((self.now, step))
                heapq.heappush(self.ends, (self.now + self.lasts(step), next(self._numbers), index, step))

    def settle(self):
        self.job.set_clock(self.now)
        self.take()

    def play(self, until=None, stop=lambda step: False):
        """Until that time, until a step of which `stop` holds has ended, or until none is under way."""
        self.settle()
        while self.ends and (until is None or self.ends[0][0] <= until):
            self.now, _, index, step = heapq.heappop(self.ends)
            self.job.set_clock(self.now)
            self.job.report(index, step.position, False, ())
            self.settle()
            if stop(step):
                return
        self.now = max(self.now, until or 0)
        self.settle()

    def play_through(self, until=math.inf):
        """Also stopping the clock at each time for which an agent waits."""
        while (then := min([*(each[0] for each in self.ends), *(each.wakes_at for each in self.job.states)])) < until:
            self.play(then)
        self.play(until if until < math.inf else None)

    def amend(self, change, owner=None):
        if owner:
            self.job.amend(self.job.index_of(owner), change)
        else:
            self.job.amend_as_client(change)
        self.settle()

    def add(self, name, source, sink, kilograms=1, **terms):
        self.amend(order_change(name, Order(source, sink, kilograms), **terms))

    def state(self, owner):
        return self.job.states[self.job.index_of(owner)]

    def status(self, name):
        """As the client has it."""
        return next(order_from_proto(each) for each in self.job.record.orders if each.goal.endswith(f" {name})"))

    def steps(self, action=None, *words):
        """Each with its begin."""
        return [(at, s) for at, s in self.log if action in (None, s.action) and set(words) <= set(s.arguments)]

    def carrier(self, name):
        return [step.arguments[0] for _, step in self.steps("collect", name)]
