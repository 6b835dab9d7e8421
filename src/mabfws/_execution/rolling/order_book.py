"""The coordinator's list of the client's orders, from what each agent says of them."""

from collections import defaultdict

from mabfws._execution.statements import literal_in
from mabfws._formulas.printing import formula_text
from mabfws.v1 import coordinator_pb2 as api
from mabfws.v1 import execution_pb2 as pb

_Status = api.OrderStatus
_KEPT = 100  # of those that are over, and at most twice as many
_OVER = _Status.DONE, _Status.WITHDRAWN
_RANKS = _Status.ASSIGNED, _Status.WAITING, _Status.ABOARD, _Status.LATE, _Status.SET_ASIDE, *_OVER


class OrderBook:
    def __init__(self, record: api.Execution) -> None:
        self._said = defaultdict[str, dict[int, api.OrderStatus]](dict)
        self.move_to(record)

    def move_to(self, record: api.Execution) -> None:
        self._record, self._orders = record, {each.goal: each for each in record.orders}

    def accept(self, change: api.Change) -> None:
        for goal in map(formula_text, filter(None, map(literal_in, change.goals))):
            if goal not in self._orders or self._orders[goal].state in _OVER:
                terms, release = change.terms, change.terms.release if change.terms.HasField("release") else None
                deadline = terms.deadline if terms.HasField("deadline") else None
                release = terms.given if release is None else release
                self._set(_Status(goal=goal, release=release, deadline=deadline, priority=terms.priority))

    def take(self, sender: int, news: pb.Reply.Orders) -> None:
        for status in news.changed:
            self._said[status.goal][sender] = status
        for goal in news.gone:
            self._said[goal].pop(sender, None)
        for goal in (*(each.goal for each in news.changed), *news.gone):
            if not (said := list(self._said[goal].values())):
                del self._said[goal]
            elif goal in self._orders or goal not in news.gone:
                self._count(self._orders.get(goal), -1)
                self._set(_merged(said))
                self._count(self._orders[goal], 1)
        over = [each.goal for each in self._record.orders if each.state in _OVER] if news.changed else []
        if len(over) > 2 * _KEPT:
            dropped = set(over[:-_KEPT])
            for place in reversed([n for n, each in enumerate(self._record.orders) if each.goal in dropped]):
                del self._record.orders[place]
            self.move_to(self._record)

    def _count(self, status: api.OrderStatus | None, sign: int) -> None:
        if status and status.state == _Status.DONE and status.HasField("expected"):
            times = self._record.lead_times
            times.orders = max(times.orders + sign, 0)
            times.sum += sign * max(status.expected - status.release, 0)

    def _set(self, status: api.OrderStatus) -> None:
        if status.goal not in self._orders:
            self._orders[status.goal] = self._record.orders.add()
        self._orders[status.goal].CopyFrom(status)


def _merged(said: list[api.OrderStatus]) -> api.OrderStatus:
    """Only the agent of its last request expects a time, and only that of a put-down knows its place."""
    merged = _Status()
    merged.CopyFrom(
        max(said, key=lambda each: (_RANKS.index(each.state) if each.state in _RANKS else 0, each.put_down))
    )
    alike = (each for each in said if (each.state in _OVER) == (merged.state in _OVER))
    if times := [each.expected for each in alike if each.HasField("expected")]:
        merged.expected = min(times)
    return merged
