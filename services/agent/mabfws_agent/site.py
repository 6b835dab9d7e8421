"""The answers to `GetOrders` and `GetSite`. They are made on the thread in which models run."""

from contextlib import suppress

from mabfws._execution.overview import users_of_locks, vehicles_of
from mabfws._execution.owner_model import OwnerModel
from mabfws._execution.rolling.statuses import status_to_proto, statuses_of
from mabfws._execution.state import ExecutionState
from mabfws._formulas.printing import atom_text
from mabfws._service.convert import step_to_proto
from mabfws.v1 import executor_pb2 as pb
from mabfws_agent.executions import OpenExecution


def orders_of(state: ExecutionState) -> pb.OwnOrders:
    """Any thread may ask, where the state has its statuses."""
    return pb.OwnOrders(now=state.now, orders=map(status_to_proto, (state.statuses or statuses_of(state, ())).values()))


def site_of(found: OpenExecution, state: ExecutionState) -> pb.Site:
    site = pb.Site(job=found.job, orders=orders_of(state), rolls=state.rolls)
    site.has_fleet = isinstance(state.first_model, OwnerModel)
    site.lead_times.CopyFrom(state.lead_times.plus(state.belief.terms.values()).to_proto())
    vehicles, progress, out = vehicles_of(state), found.progress, state.vehicles_out
    for name in sorted({*vehicles, *progress, *out}):
        row = site.vehicles.add(name=name, is_out=name in out, progress=progress.get(name))
        if vehicle := vehicles.get(name):
            row.under_way.extend(map(step_to_proto, vehicle.under_way))
            row.waiting.extend(map(step_to_proto, vehicle.waiting))
            row.planned.extend(map(step_to_proto, vehicle.planned))
            row.words.extend(vehicle.words)
    if isinstance(model := state.belief.model, OwnerModel):
        for row in site.vehicles:
            steps = (*row.under_way, *row.waiting, *row.planned)
            for word in {*row.words, *(step.arguments[-1] for step in steps if step.action != "break")}:
                with suppress(ValueError):
                    if (place := model.place_in(word)) and place.location:
                        site.places[word].x, site.places[word].y = place.location
    owners = dict(zip(state.seats, found.owners, strict=True)) if len(state.seats) == len(found.owners) else {}
    for lock, users in sorted(users_of_locks(state, owners).items()):
        site.locks.add(name=atom_text(lock), users=users)
    return site
