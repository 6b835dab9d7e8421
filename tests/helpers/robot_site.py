"""The hospital's agents, adapters and vehicles in one thread, on a driven clock, over a radio that may be bad."""

import json
import random
from concurrent.futures import Future
from functools import partial
from types import SimpleNamespace

import hospital

from mabfws import Change, Options
from mabfws._change import ask
from mabfws._execution.look_ahead import Foresight, LookAhead
from mabfws._execution.settings import first_record
from mabfws._execution.vehicle_progress import take_progress
from mabfws._local.execution import LocalExecution, Memory
from mabfws._service.convert import order_from_proto
from mabfws._service.vehicles import progress_to_proto
from mabfws._vda5050 import adapter
from mabfws._vda5050.broker import Connected, Message
from mabfws.client import Outlook

SECONDS = 0.5  # a tick


class Vendor:
    """An adapter, with what stands in for its client, its broker and its hook."""

    def __init__(self, site, index, mapping):
        self.site, self.index, self.mapping = site, index, mapping
        self.restart_adapter()

    @property
    def state(self):
        return self.site.job.states[self.index]

    def restart_adapter(self):
        self.adapter = adapter.Adapter(self.mapping, self, None, [], 1, self.log, self.log)
        self.adapter._broker, self.adapter._hooks, self.known, self.reports = self, self, set(), []
        for name, robot in self.adapter._robots.items():
            robot.link._publish = partial(self.site.publish, name)
        self.adapter._on_broker(Connected())
        self.attend()

    def attend(self):
        self.site.job.attend(self.index)
        self.state.attend(True, looks_ahead=True)
        self.look_ahead, self.told = LookAhead(self.state), Foresight({}, {}, frozenset())

    def log(self, event, **fields):
        self.site.logged.append({"event": event, **fields})

    def call(self, event, task):
        self.site.hooks.append((event, task.lock, task.values["?robot"], answer := Future()))
        if event != "call" or not self.site.holds_hooks:
            answer.set_result(True)
        return answer

    def report_progress(self, vehicles):
        self.reports.append(partial(self._take_progress, list(map(progress_to_proto, vehicles))))

    def _take_progress(self, told):
        assert not take_progress(self.state, self.state.id_prefix("job"), told, self.site.job.time)

    def _take_report(self, step, report):
        if step.position in self.state.under_way:
            self.site.reported.append((step, report))
        self.site.job.report(self.index, step.position, *report)

    def hear(self, dispatches):
        self.look_ahead.update()
        told, self.told, prefix = self.told, self.look_ahead.latest, self.state.id_prefix("job")
        for name, (after, *steps) in self.told.outlooks.items():
            assert all(each.action == "drive" for each in steps[0]), "a lock is fixed before it is granted"
            if self.told.outlooks[name] != told.outlooks.get(name):
                self.adapter._on_outlook(Outlook(name, "" if after is None else f"{prefix}{after}", *steps))
        for step, is_in_doubt in dispatches:
            if step.id not in self.known:
                self.known.add(step.id)
                ask(partial(self.adapter._hand_over, is_in_doubt), step, partial(self._keep, self.reports, step), False)
        for position in self.told.unwanted - told.unwanted:
            self.adapter._calls.put(partial(self.adapter._on_cancel, f"{prefix}{position}"))

    def _keep(self, reports, step, report):
        reports.append(partial(self._take_report, step, report))

    def work(self):
        while not self.adapter._calls.empty():
            self.adapter._work(0)
        self.adapter._work(0)

    def tell_agent(self):
        while not self.adapter._observed.empty():
            self.site.job.amend(self.index, Change(facts=self.adapter._observed.get()))
        while self.reports:
            self.reports.pop(0)()


class Site:
    def __init__(self, monkeypatch, seed=0, loss=0.0, **changes):
        """With `loss`, that share of messages is lost, and as many come twice, late, or damaged."""
        self.now, self.world, self.random, self.loss = 0.0, hospital.World(), random.Random(seed), loss
        monkeypatch.setattr(adapter, "time", SimpleNamespace(monotonic=lambda: self.now))
        monkeypatch.setattr(adapter, "Broker", lambda *_: SimpleNamespace(publish=print))
        self.sent, self.reported, self.logged, self.hooks, self.holds_hooks = [], [], [], [], False
        self.cut_off, self._to_vehicles, self._old, self._told_at = set(), [], [], {}
        options = Options(share="trades", objective="flow", time_limit=0.05, seed=seed)
        first = first_record(1e9, True, 1, 0)
        self.job = LocalExecution("job", hospital.models(), options, Memory(), lambda: self.now, 3, None, first)
        self.job.linger = 1e9
        self.vendors = {
            name: Vendor(self, index, hospital.mapping(name, **changes)) for index, name in enumerate(self.job.names)
        }
        self.connect()
        self.run(3)

    def connect(self):
        self.job.connect()
        while not self.job.record.revision:
            self.job.advance()

    def vehicle(self, robot):
        return self.world.vehicles[robot]

    def vendor_of(self, robot):
        return self.vendors[robot[:-1]]

    def is_out(self, robot):
        return robot in self.vendor_of(robot).state.vehicles_out

    def add(self, *order, **terms):
        self.job.amend_as_client(self.world.order(*order, **terms))

    def status(self, name):
        return next(order_from_proto(each) for each in self.job.record.orders if each.goal == f"(delivered {name})")

    def orders_to(self, robot):
        return [body for name, topic, body in self.sent if (name, topic) == (robot, "order")]

    def actions_to(self, robot):
        return [
            body["actions"][0]["actionType"] for name, topic, body in self.sent if name == robot and topic != "order"
        ]

    def publish(self, robot, topic, body):
        self.sent.append((robot, topic, body := json.loads(json.dumps(body))))
        if topic == "order":
            hospital.check_order(body)
        if self.random.random() >= self.loss:
            self._to_vehicles += [(robot, topic, body)] * (1 + (self.random.random() < self.loss))

    def say(self, robot, topic, message):
        payload = message if isinstance(message, bytes) else json.dumps(message).encode()
        known = self.vendor_of(robot).mapping.robots[robot]
        self.vendor_of(robot).adapter._on_broker(Message(known, topic, payload, False))

    def cut(self, robot):
        self.cut_off.add(robot)
        self.say(robot, "connection", self.vehicle(robot).header(0) | {"connectionState": "CONNECTIONBROKEN"})

    def _radio(self):
        coming, self._to_vehicles, chance = self._to_vehicles, [], self.random.random
        for robot, topic, body in coming:
            if robot not in self.cut_off:
                self.vehicle(robot).take(topic, json.loads(json.dumps(body)))
        for robot, vehicle in self.world.vehicles.items():
            vehicle.run(SECONDS)
            if robot in self.cut_off or not (vehicle.has_news or self.now >= self._told_at.get(robot, 0) + 5):
                continue
            self._told_at[robot], payload = self.now, json.dumps(vehicle.state()).encode()
            self._old.append((robot, payload))
            if chance() >= self.loss:
                self.say(robot, "state", payload)
            if chance() < self.loss:
                self.say(robot, "state", payload[: self.random.randrange(len(payload))])
                name, old = self.random.choice(self._old[-40:])
                if self.vendor_of(name).adapter._robots[name].link.state:
                    self.say(name, "state", old)

    def tick(self):
        self.now += SECONDS
        self._radio()
        for vendor in self.vendors.values():
            vendor.work()
        if self.job.coordinator:
            before = [state.changes for state in self.job.states]
            for vendor in self.vendors.values():
                vendor.tell_agent()
            if before != [state.changes for state in self.job.states] or not self.now % 10 or not self.job.is_quiet:
                self.job.set_clock(self.now)
            dispatches = list(self.job.dispatches())
            for vendor in self.vendors.values():
                vendor.hear([each[1:] for each in dispatches if each[0] == vendor.index])
                vendor.work()
        locks = self.world.released_locks()
        assert len(locks) == len(set(locks)), "two vehicles may enter one lift"
        assert not self.world.vain_picks

    def run(self, seconds):
        for _ in range(round(seconds / SECONDS)):
            self.tick()

    def until(self, holds, seconds=1500):
        deadline = self.now + seconds
        while not holds():
            assert self.now < deadline, f"waited in vain: {self.logged[-5:]}"
            self.tick()

    def deliver(self, *names, seconds=1500):
        self.until(lambda: all(self.status(name).state == "done" for name in names), seconds)
