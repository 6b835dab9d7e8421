"""Where agents may tell their machines' durations, each searches the orders of all machines, and the best is kept."""

from itertools import accumulate
from typing import Any

from mabfws._protocol.trading.leg import Routes
from mabfws._protocol.transport.mailbox import Mailbox, require, sent_by
from mabfws._protocol.transport.wire import rows_from_proto, rows_to_proto
from mabfws._routing.sequencing import Sequencing
from mabfws._timetable.requests import Services
from mabfws.v1 import peer_pb2 as pb

_STEP_WORK = 2_000_000  # between two looks at the mail
_ROUND_WORK = 5_000_000
_LONGEST = 1 << 50


class Shop:
    def __init__(self, mailbox: Mailbox, services: Services, sequences: list[list[int]], seed: int) -> None:
        """The `sequences` are its part of a plan."""
        self.routes: Routes | None = None  # once the leg is over
        self._mailbox, self._services, self._seed = mailbox, services, seed
        self._machines: dict[int, pb.Machines] = {}
        self._search: Sequencing | None = None
        self._judge: Sequencing | None = None  # it holds the best of all
        self._own = slice(0)
        self._leg, self._owed = 0, -1
        self._found: dict[int, pb.Sequence] = {}
        told = pb.Machines()
        for vehicle, sequence in enumerate(sequences):
            able = [request for request in range(len(services.requests)) if services.of(request, vehicle)]
            durations = [services.of(request, vehicle)[0].duration for request in able]
            told.machines.add(requests=able, durations=durations, sequence=sequence)
        mailbox.send_to_all(machines=told)

    @property
    def has_work(self) -> bool:
        return bool(self._search) and self._owed >= 0

    @property
    def work(self) -> int:
        return self._search.work if self._search else 0

    def begin(self, given: pb.Leg) -> None:
        self.routes, self._leg, self._owed = None, given.number, given.rounds * _ROUND_WORK

    def step(self) -> None:
        assert self._search
        if not self._search.is_optimal:
            self._search.improve(_STEP_WORK)
        self._owed = -1 if self._search.is_optimal else self._owed - _STEP_WORK
        if self._owed < 0:
            self._mailbox.send_to_all(
                sequence_found=pb.Sequence(leg=self._leg, orders=rows_to_proto(self._search.orders()))
            )

    def take(self, sender: int, kind: str, body: Any) -> bool:
        if kind == "machines":
            require(sender not in self._machines, "machines told twice")
            for each in body.machines:
                is_known = max(each.requests, default=-1) < len(self._services.requests)
                require(len(each.requests) == len(each.durations), "a request without a duration")
                require(is_known and max(each.durations, default=0) < _LONGEST, "a request that cannot be")
            self._machines[sender] = body
            if len(self._machines) == self._mailbox.agents:
                self._set_up([each for _, each in sorted(self._machines.items())])
        elif not self._search or (kind == "sequence_found" and body.leg > self._leg):
            return False
        else:
            require(kind == "sequence_found" and body.leg == self._leg and sender not in self._found, "another leg")
            self._found[sender] = body
            if len(self._found) == self._mailbox.agents:
                self._keep_best(self._search)
        return True

    def _set_up(self, told: list[pb.Machines]) -> None:
        requests, gap = self._services.requests, self._services.fleet.gap
        machines = [machine for each in told for machine in each.machines]
        choices: list[list[tuple[int, int]]] = [[] for _ in requests]
        for number, machine in enumerate(machines):
            for request, duration in zip(machine.requests, machine.durations, strict=True):
                choices[request].append((number, duration + gap))
        require(all(choices), "a request for no machine")
        arcs = [(number - 1, number, 0) for number, request in enumerate(requests) if request.before]
        problem = choices, arcs, [request.release for request in requests], [0] * len(requests), len(machines)
        self._search, self._judge = Sequencing(*problem, self._seed), Sequencing(*problem, 0)
        require(self._search.adopt([list(each.sequence) for each in machines]), "machines that wait for each other")
        self._own = slice(*[0, *accumulate(len(each.machines) for each in told)][self._mailbox.me :][:2])

    def _keep_best(self, search: Sequencing) -> None:
        assert self._judge
        found, self._found = self._found, {}
        for sender, each in sorted(found.items()):
            with sent_by(sender):
                require(self._judge.adopt(rows_from_proto(each.orders)), "machines that wait for each other")
        if self._judge.makespan < search.makespan:
            search.adopt(self._judge.orders())
        self.routes = Routes(self._judge.orders()[self._own], [])
