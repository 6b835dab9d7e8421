"""What a rolling plan knows of each order beside its goal. Times are on the job's clock."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from mabfws._change import MAX_PRIORITY
from mabfws._errors import InputError
from mabfws.v1 import coordinator_pb2 as api

MAX_TIME = 1e11
NEEDS_ROLLING_PLAN = (
    "release times, deadlines, priorities and owners need a job with a rolling plan, and this has none: that takes "
    "timed models that `mabfws check --routing` recognises, --share trades or plans for all, and --linger"
)


class Terms(NamedTuple):
    release: float = 0  # if none was stated, when it was given
    deadline: float | None = None
    priority: int = 0
    owners: tuple[str, ...] = ()
    ended: float | None = None  # when a step reached its goal, or put it down
    put_down: str = ""  # the stage to which that took it, if it was withdrawn

    def amended(self, given: api.OrderTerms) -> "Terms":
        stated = {name: getattr(given, name) for name in ("release", "deadline", "priority") if given.HasField(name)}
        return self._replace(**stated, owners=tuple(given.owners) or self.owners)

    def admits(self, owner: str) -> bool:
        return not self.owners or owner.lower() in map(str.lower, self.owners)

    def to_proto(self) -> api.OrderTerms:
        return api.OrderTerms(release=self.release, deadline=self.deadline, priority=self.priority, owners=self.owners)


class LeadTimes(NamedTuple):
    orders: int = 0
    sum: float = 0

    def plus(self, terms: Iterable[Terms], sign: int = 1) -> "LeadTimes":
        """Only those count that are done."""
        times = [max(each.ended - each.release, 0) for each in terms if each.ended is not None and not each.put_down]
        return LeadTimes(max(self.orders + sign * len(times), 0), self.sum + sign * sum(times))

    def to_proto(self) -> api.LeadTimes:
        return api.LeadTimes(orders=self.orders, sum=self.sum)


def has_terms(change: api.Change) -> bool:
    return any(field.name != "given" for field, _ in change.terms.ListFields())


def stamp_terms(change: api.Change, rolls: bool, now: float) -> None:
    if rolls and change.goals:
        change.terms.given = now
    else:
        change.ClearField("terms")


def check_time(time: float, what: str) -> None:
    if not 0 <= time <= MAX_TIME:
        raise InputError(f"{what} must be a time on the job's clock, from 0 to {MAX_TIME:g}, not {time}")


def check_terms(change: api.Change, rolls: bool) -> None:
    if not has_terms(change):
        return
    terms = change.terms
    if not rolls:
        raise InputError(NEEDS_ROLLING_PLAN)
    if not change.goals:
        raise InputError("a release time, deadline, priority or owners are for the goals or orders of the same change")
    check_time(terms.release, "a release time")
    check_time(terms.deadline, "a deadline")
    if terms.release > (terms.deadline if terms.HasField("deadline") else math.inf):
        raise InputError(f"the deadline {terms.deadline:g} is before the release time {terms.release:g}")
    if terms.priority > MAX_PRIORITY:
        raise InputError(f"a priority is from 0 to {MAX_PRIORITY}, not {terms.priority}")
