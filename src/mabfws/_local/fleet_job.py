"""A job of fleets whose models one party holds, on this machine."""

import os
from collections.abc import Callable
from dataclasses import replace

from mabfws._errors import MabfwsError
from mabfws._fleet.task import FleetTask
from mabfws._fleet.validate import check_routes
from mabfws._local.base_record import BaseRecord
from mabfws._local.launcher import Host
from mabfws._options import Options
from mabfws._plans.routes import cost_of, with_routes
from mabfws._protocol.control.outcome import Outcome
from mabfws._result import Progress, Result


class _FleetRecord(BaseRecord):
    def _figures(self, best: Outcome) -> tuple[float | None, None]:
        if best.plan is None or not self._is_complete(best.plan):
            return self._history[-1].best_cost if self._history else None, None
        return cost_of(parts[best.plan] for parts in self._parts), None

    def result(self, outcome: Outcome, task: FleetTask) -> Result:
        if outcome.plan is None:
            return self._without_steps(outcome)
        result = with_routes(self._without_steps(outcome), [parts[outcome.plan] for parts in self._parts])
        try:
            check_routes(task, result.routes, result.unserved)
        except MabfwsError as fault:
            return self._refused(outcome, fault)
        return result


def run_fleets(
    task: FleetTask,
    options: Options,
    host: Host | None,
    began: float,
    progress: Callable[[Progress], None] | None,
    is_cancelled: Callable[[], bool],
    transcript: str | os.PathLike[str] | None,
    raises: bool = False,
) -> Result:
    """Over gRPC under this host, or without one as a simulation."""
    record, outcome = _FleetRecord([owner.name for owner in task.owners], began, progress, transcript), None
    try:
        if host:
            from mabfws._local.holder import run_over_grpc

            outcome = run_over_grpc(host, task.owners, options, record, is_cancelled)
        else:
            from mabfws._local.in_process import run_in_process
            from mabfws._local.trading_agent import new_agent

            outcome = run_in_process(new_agent, task.owners, options, record, is_cancelled)
    finally:
        record.close(bool(outcome and outcome.status.has_plan))
    if raises and record.is_interrupted:
        raise KeyboardInterrupt
    return replace(record.result(outcome, task), has_fleets=True, _fleets=task.owners)
