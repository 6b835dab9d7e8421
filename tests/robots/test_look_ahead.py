"""What any executor can have beside its steps, over gRPC."""

import queue
import threading
from concurrent.futures import Future
from contextlib import suppress

import hospital
from service_cluster import until

from mabfws import Change, StepCancelled
from mabfws.client import ServiceError, VehicleProgress


def test_an_executor_looks_ahead_cancels_a_step_and_takes_a_vehicle_out_by_its_fault(services):
    site, events = services("swift", "mule", pace=1), queue.SimpleQueue()
    owner, outlooks = site.cluster.owner_client(site.agents["mule"], "mule"), {}

    def on_step(step):
        events.put((step, outlooks[step.arguments[0]], future := Future()))
        return future

    def attend():
        with suppress(ServiceError, ValueError):
            owner.execute(
                on_step, on_step, wait=1, on_outlook=lambda it: outlooks.update({it.vehicle: it}), on_cancel=events.put
            )

    def next_of(robot):
        while isinstance(event := events.get(timeout=30), str) or event[0].arguments[0] != robot:
            pass
        return event

    threading.Thread(target=attend, daemon=True).start()
    site.amend(hospital.demo.change_for("linen", "stores", "ward1", 30))
    pick, outlook, future = next_of("mule1")
    assert (pick.action, outlook.after, outlook.fixed, outlook.planned[-1].action) == (
        "collect",
        pick.id,
        (),
        "deliver",
    )
    site.amend(Change(withdraw="(delivered linen)"))
    assert events.get(timeout=30) == pick.id
    future.set_exception(StepCancelled())
    until(lambda: site.agents["mule"].metric("mabfws_agent_steps_total", event="cancelled"))

    owner.report_progress([VehicleProgress("mule2", fault="flat tyre"), VehicleProgress("ghost", fault="none such")])
    site.amend(hospital.demo.change_for("trays", "ward2", "kitchen", 30))
    drive, outlook, future = next_of("mule1")
    future.set_result(None)
    assert [each.arguments for each in outlook.fixed] == [next_of("mule1")[0].arguments] and outlook.after == drive.id
    assert (
        until(lambda: site.vehicles_out("mule")) == 1 and site.agents["mule"].event("progress-refused")["vehicles"] == 1
    )
    assert site.client.get(site.job).headway["mule"].failed == 0
