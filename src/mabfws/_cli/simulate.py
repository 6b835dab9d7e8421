"""`mabfws simulate`."""

import argparse
import dataclasses
import json
import math
import sys
import time

from mabfws._cli.arguments import add_task, load_task, models_of, warn
from mabfws._cli.live import Screen
from mabfws._cli.output import check_outputs, write_files
from mabfws._cli.search_flags import add_search_flags, options_of
from mabfws._errors import MabfwsError, Status
from mabfws._flag_types import amount, chance, seconds, whole_number
from mabfws._fleet.model import Owner
from mabfws._formulas.printing import number_text
from mabfws._history import Execution, Repair
from mabfws._local.models import are_fleets, check_options, named_models, read_fleets, refuse_unroutable
from mabfws._net.interruption import Interrupted, interruptible
from mabfws._protocol.control.outcome import Outcome
from mabfws._simulator.day import figures_of, read_day
from mabfws._simulator.simulator import Disturbances, Simulator

_REDRAW_SECONDS = 0.1
_PLANNING_SECONDS = 10
_ORDERS = 2
_GROUNDING_MARGIN_SECONDS = 5


def configure(_: str, parser: argparse.ArgumentParser) -> None:
    add_task(parser, takes_models=True)
    add, usual = parser.add_argument_group("what goes wrong").add_argument, Disturbances()
    add("--delays", type=amount, default=usual.delays, metavar="X", help="steps take this much longer (%(default)s)")
    add("--failures", type=chance, default=usual.failures, metavar="P", help="the chance that one fails (%(default)s)")
    add("--orders", type=whole_number(0), metavar="N", help="goals that arrive on the way (2, but with --day)")
    add("--day", metavar="FILE.json", help="orders and other changes, each with its time; it gives the day's figures")
    add("--losses", type=whole_number(0), default=0, metavar="N", help="agents that vanish or are taken out")
    add("--crashes", type=whole_number(0, 10**4), default=0, metavar="N", help="of agents, executors, the coordinator")
    add_search_flags(parser)
    add = parser.add_argument_group("output").add_argument
    add("--pace", type=seconds, default=0, metavar="S", help="seconds to show each unit of time for, to watch it")
    add("--json", action="store_true", help="print one JSON object in place of the steps, whatever the outcome")
    add("--report", metavar="FILE.html", help="write a page with what was planned, what happened and each repair")


def run(_: str, arguments: argparse.Namespace) -> int:
    try:
        check_outputs(arguments)
        result, vehicles = _simulate(arguments)
    except MabfwsError as error:
        result, vehicles, arguments.report = Execution(error.status, str(error)), 0, None
    figures = figures_of(result, vehicles) if arguments.day and result.orders else {}
    if result.message:
        print(result.message, *result.left_out, sep="\n  ", file=sys.stderr)
    if arguments.json:
        print(json.dumps(_as_json(result) | {"day": figures or None}))
    elif result.happened or result.status.has_plan:
        said = (f"; {name.replace('_', ' ')} = {value}" for name, value in figures.items() if value is not None)
        print(*_lines(result), *said, sep="\n")
    return write_files(result, arguments)


def _simulate(arguments: argparse.Namespace) -> tuple[Execution, int]:
    """And how many vehicles a rolling plan has."""
    boxes, options = models_of(arguments), options_of(arguments)
    check_options(options, has_fleets := are_fleets(arguments.task), agents=arguments.agents, model=boxes)
    day = read_day(arguments.day) if arguments.day else None
    if arguments.orders is None:
        arguments.orders = 0 if arguments.day else _ORDERS
    # Grounding is not counted as simulated work, so the clock must limit it. The margin keeps one seed to one run.
    patience, began = (options.time_limit or math.inf) + _GROUNDING_MARGIN_SECONDS, time.monotonic()
    options = dataclasses.replace(options, time_limit=options.time_limit or _PLANNING_SECONDS)
    disturbances = Disturbances(
        **{field.name: getattr(arguments, field.name) for field in dataclasses.fields(Disturbances)}
    )
    too_slow = Outcome(Status.TIME_LIMIT).message(())
    try:
        with interruptible(lambda: time.monotonic() > began + patience):
            refuse_unroutable(task := None if has_fleets else load_task(arguments), "simulate")
            models = _owners(arguments) if has_fleets else named_models(task, boxes)
            simulator = Simulator(models, options, disturbances, day=day)
    except Interrupted:
        return Execution(Status.TIME_LIMIT, too_slow), 0
    result = _run(simulator, _Display(simulator, arguments.pace), patience, too_slow)
    return result, sum(sum(state.vehicle_counts.values()) for state in simulator.execution.states)


def _owners(arguments: argparse.Namespace) -> dict[str, Owner]:
    warn((fleets := read_fleets(arguments.task)).warnings)
    return {owner.name: owner for owner in fleets.owners}


def _run(simulator: Simulator, display: "_Display", patience: float, too_slow: str) -> Execution:
    try:
        with interruptible(lambda: time.monotonic() > display.updated + patience):
            return simulator.run(display.update)
    except Interrupted:
        return dataclasses.replace(simulator.cancel(), status=Status.TIME_LIMIT, message=too_slow)
    except KeyboardInterrupt:
        return simulator.cancel()
    finally:
        display.screen.clear()


class _Display:
    """A line for each repair, and on a terminal a table that is redrawn."""

    def __init__(self, simulator: Simulator, pace: float) -> None:
        self.screen, self.updated = Screen(), time.monotonic()
        self._simulator, self._pace = simulator, pace
        self._repairs, self._drawn, self._shown_until = 0, 0.0, 0.0

    def update(self) -> None:
        repairs = self._simulator.execution.event_log.repairs
        for repair in repairs[self._repairs :]:
            self.screen.clear()
            print(_repair_text(repair), file=sys.stderr)
        self._repairs = len(repairs)
        if (pause := self._pace * (self._simulator.time - self._shown_until)) > _REDRAW_SECONDS:
            self._shown_until = self._simulator.time
            time.sleep(pause)
        if self.screen.is_terminal and time.monotonic() > self._drawn + _REDRAW_SECONDS:
            self._drawn = time.monotonic()
            self._draw()
        self.updated = time.monotonic()

    def _draw(self) -> None:
        execution = self._simulator.execution
        width = min(max(12, *map(len, execution.names)), 30)
        state = "planning" if execution.coordinator and execution.coordinator.planner else ""
        lines = [f"{f'time {self._simulator.time:,.1f}':<{width}} {'done':>6} {'failed':>6} {'left':>6}  {state}"]
        for name, progress, agent in zip(execution.names, execution.states, execution.record.agents, strict=True):
            now = " ".join(f"({' '.join((s.action, *s.arguments))})" for s in progress.under_way.values())
            numbers = f"{progress.steps_done:>6} {progress.failures:>6} {len(progress.trials) * (not agent.is_out):>6}"
            lines.append(f"{name[:width]:<{width}} {numbers}  {'out' if agent.is_out else now}")
        self.screen.draw(lines)


def _repair_text(repair: Repair) -> str:
    how = "planned afresh" if repair.is_afresh else "repaired"
    counts = f"{repair.kept} steps kept, {repair.dropped} dropped, {repair.added} added"
    return (
        f"{repair.time:.1f}: {'; '.join(repair.causes) or 'goals are left'}: {how} in {repair.seconds:.2f} s, {counts}"
    )


def _lines(result: Execution) -> list[str]:
    lines = []
    for each in result.happened:
        fate = ", failed" if each.has_failed else ", never reported" if each.ended is None else ""
        lines.append(f"{each.began:.3f}: {dataclasses.replace(each.step, duration=None)}{fate}")
    lines += [f"; left out: {goal}" for goal in result.left_out]
    counts = f"{len(result.done)} steps done, {len(result.repairs)} repairs"
    return [*lines, f"; {counts}", f"; cost = {number_text(result.cost)}"]


def _as_json(result: Execution) -> dict[str, object]:
    happened = [dataclasses.asdict(each) | {"step": str(each.step)} for each in result.happened]
    return {
        "status": result.status,
        "message": result.message,
        "left_out": result.left_out,
        "cost": result.cost if result.status is not Status.BAD_INPUT else None,
        "seconds": round(result.seconds, 3),
        "planned": list(map(str, result.planned)),
        "happened": happened,
        "repairs": list(map(dataclasses.asdict, result.repairs)),
        "orders": list(map(dataclasses.asdict, result.orders)),
    }
