"""Metrics of the orders of rolling plans. Times are in units of the job's clock, and no label names an order."""

from collections import Counter
from collections.abc import Iterable

from prometheus_client import Gauge, Histogram

from mabfws._change import OrderStatus

_OPEN = "waiting", "assigned", "aboard", "late", "set aside"
_BUCKETS = (0, 1, 3, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 43200, 86400)


class OrderMetrics:
    def __init__(self, prefix: str, whose: str) -> None:
        self.backlog = Gauge(f"{prefix}_orders", f"{whose} that are open.", ["state"])
        self.lead_time = Histogram(f"{prefix}_order_lead_time", "From release until done.", buckets=_BUCKETS)
        self.lateness = Histogram(f"{prefix}_order_lateness", "Of those done that had a deadline.", buckets=_BUCKETS)
        for state in _OPEN:
            self.backlog.labels(state.replace(" ", "-"))


class OrderMeter:
    """For one attempt at one job."""

    def __init__(self, metrics: OrderMetrics, before: Iterable[OrderStatus]) -> None:
        self._metrics, self._counts = metrics, Counter[str]()
        self._done = {each.goal for each in before if each.state == "done"}

    def update(self, orders: Iterable[OrderStatus]) -> None:
        done, counts = set(), Counter[str]()
        for order in orders:
            counts[order.state] += 1
            if order.state == "done":
                done.add(order.goal)
            if order.state == "done" and order.goal not in self._done and order.expected is not None:
                self._metrics.lead_time.observe(max(order.expected - order.release, 0))
                if order.deadline is not None:
                    self._metrics.lateness.observe(max(order.expected - order.deadline, 0))
        for state in _OPEN:
            self._metrics.backlog.labels(state.replace(" ", "-")).inc(counts[state] - self._counts[state])
        self._done, self._counts = done, counts
