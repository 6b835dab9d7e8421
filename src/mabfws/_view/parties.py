"""What a client or an owner may know of a job, as the page takes it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from mabfws._change import Change, OrderStatus
from mabfws._errors import InputError
from mabfws._service.connection import RetryPolicy
from mabfws._service.convert import mean_lead_time, order_from_proto
from mabfws._service.owner_client import OwnerClient
from mabfws.client import Client
from mabfws.v1 import coordinator_pb2, executor_pb2

Point = tuple[float, float, str]
"""With its map."""
Json = dict[str, Any]

_OVER = "done", "withdrawn"
_RANKS = {"late": 0, "set aside": 1}
_AMEND_SECONDS = 5
_NO_ROLLING_PLAN = "This job has no rolling plan, so its orders have no status."


class Party(Protocol):
    def look(self) -> Json:
        """This and the next raise `MabfwsError`."""

    def amend(self, change: Change) -> None: ...


class ClientParty:
    """It knows no robot or lock, as those are the owners' own."""

    def __init__(self, client: Client, job: str) -> None:
        self._client, self._given, self._job = client, job, job

    def look(self) -> Json:
        job = self._client.get(self._job) if self._job else None
        if not self._given and not (job and job.state != "finished"):
            running = (self._client.get(each.id) for each in self._client.list() if each.state != "finished")
            job = next((each for each in running if each.headway), job)
        if not job or job.headway is None:
            raise InputError(f"job {job.id} is not executed" if job else "no job of yours is being executed")
        self._job, owners = job.id, []
        for name, each in job.headway.items():
            state = "out" if each.is_out else "working" if each.under_way else "idle"
            owners.append(
                {"name": name, "state": state, "busy": len(each.under_way), "done": each.done, "failed": each.failed}
            )
        remark = f"The job has ended: {job.status}." if job.status else _NO_ROLLING_PLAN * (job.now is None)
        page = {"job": job.id, "party": "client", "remark": remark, "has_fleet": job.has_fleets, "owners": owners}
        return page | _orders(job.orders, job.now, job.orders_done, job.lead_time)

    def amend(self, change: Change) -> None:
        self._client.amend(self._job, change)


class SiteClient(OwnerClient):
    def site(self, job: str) -> executor_pb2.Site:
        request = executor_pb2.GetOrdersRequest(job=job)
        site: executor_pb2.Site = self._with_retries(
            lambda: self._executor.GetSite(request, timeout=self._timeout), RetryPolicy(0)
        )
        return site


class OwnerParty:
    def __init__(self, agent: SiteClient, job: str, places: Mapping[str, Point]) -> None:
        self._agent, self._given, self._job, self._places = agent, job, job, places

    def look(self) -> Json:
        site = self._agent.site(self._given)
        self._job, done, now = site.job, site.lead_times, site.orders.now
        places = self._places or _on_a_plane(site.places)
        page = {
            "job": site.job,
            "party": "owner",
            "remark": _NO_ROLLING_PLAN * (not site.rolls),
            "has_fleet": site.has_fleet,
        }
        page["vehicles"] = [_vehicle(each, places, site.has_fleet) for each in site.vehicles]
        page["locks"] = _locks(site.locks)
        page["places"] = [
            {"name": name * (not site.places), "point": point, "key": name} for name, point in places.items()
        ]
        orders = list(map(order_from_proto, site.orders.orders))
        return page | _orders(orders, now if site.rolls else None, done.orders, mean_lead_time(done))

    def amend(self, change: Change) -> None:
        self._agent.amend(change, self._job, wait=_AMEND_SECONDS)


def _orders(orders: Sequence[OrderStatus], now: float | None, done: int, lead_time: float | None) -> Json:
    rows = []
    for each in sorted(orders, key=_rank):
        is_open = each.state not in _OVER
        ends = max(each.expected or 0, (now or 0) * is_open)
        late = ends - each.deadline if each.deadline is not None and each.state != "withdrawn" else 0
        row = {
            name: getattr(each, name)
            for name in ("goal", "state", "vehicle", "priority", "release", "deadline", "expected")
        }
        remark = each.reason or (each.put_down and f"put down as {each.put_down}")
        rows.append(row | {"is_open": is_open, "late": late if late > 0 else None, "remark": remark})
    figures = {
        "open": sum(each.state not in _OVER for each in orders),
        "late": sum(each.state == "late" for each in orders),
    }
    return {"now": now, "orders": rows, "figures": figures | {"done": done, "lead_time": lead_time}}


def _rank(order: OrderStatus) -> tuple[int, float, str]:
    """Open orders keep their places as they go, but for those that need a look."""
    if order.state in _OVER:
        return len(_RANKS) + 1, -(order.expected or order.release), order.goal
    return _RANKS.get(order.state, len(_RANKS)), order.release, order.goal


def _on_a_plane(places: Mapping[str, executor_pb2.VehicleProgress.Point]) -> dict[str, Point]:
    width = math.cos(math.radians(round(max((each.y for each in places.values()), default=0))))
    return {name: (each.x * width, each.y, "") for name, each in sorted(places.items())}


def _call(step: coordinator_pb2.Step, vehicle: str) -> str:
    return " ".join((step.action, *(word for word in step.arguments if word != vehicle)))


def _vehicle(said: executor_pb2.Site.Vehicle, places: Mapping[str, Point], has_fleet: bool) -> Json:
    progress, name = said.progress, said.name
    state = "out" if said.is_out else "working" if said.under_way else "waiting" if said.waiting else "idle"
    point = next((places[word] for word in said.words if word in places), None)
    if progress.HasField("point") and math.isfinite(progress.point.x + progress.point.y) and not has_fleet:
        point = progress.point.x, progress.point.y, progress.point.map
    targets = [places[word] for step in said.under_way for word in step.arguments if word in places]
    return {
        "name": name,
        "state": state,
        "now": "; ".join(_call(each, name) for each in said.under_way),
        "next": "; ".join(_call(each, name) for each in (*said.waiting, *said.planned)[:3]),
        "battery": progress.battery if progress.HasField("battery") and math.isfinite(progress.battery) else None,
        "remark": ", ".join(filter(None, (progress.fault, progress.remark))),
        "point": point,
        "target": targets[-1] if targets else None,
    }


def _locks(locks: Sequence[executor_pb2.Site.Lock]) -> list[Json]:
    """Each goes by its arguments, as `(free lift)` would read oddly beside its holder."""
    names = [" ".join(each.name.strip("()").split()[1:]) or each.name for each in locks]
    names = names if len(set(names)) == len(names) else [each.name for each in locks]
    rows = zip(names, (each.users for each in locks), strict=True)
    return [{"name": name, "holder": "".join(users[:1]), "queue": ", ".join(users[1:])} for name, users in rows]
