"""The times that one owner tells all its peers in a routed job."""

from collections import defaultdict
from collections.abc import Sequence

from mabfws._timetable.requests import Request
from mabfws.v1 import peer_pb2 as pb


class Told:
    def __init__(self) -> None:
        self.timetables = defaultdict[int, pb.Holds](pb.Holds)  # by leg, with all its rounds merged
        self.plans: list[tuple[int, pb.Steps]] = []  # with the leg of each
        self.requests: dict[int, Sequence[Request]] = {}  # by leg, as all know which itineraries it had
        self.machines = pb.Machines()
        self._best = 0

    def hear_coordinator(self, envelope: pb.Envelope) -> None:
        if envelope.leg.is_best:
            self._best = envelope.leg.number - 1

    def hear(self, envelope: pb.Envelope) -> None:
        if envelope.HasField("holds"):
            holds = envelope.holds
            self.timetables[holds.leg].MergeFrom(holds)
        elif envelope.HasField("steps"):
            self.plans.append((self._best, envelope.steps))
        elif envelope.HasField("machines"):
            self.machines = envelope.machines
