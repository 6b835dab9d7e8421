"""The scores by which planners are compared."""

import math
import statistics
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from mabfws._bench.runs import Run

Runs = Mapping[str, Run]
"""One configuration's runs, by the task's label."""


@dataclass(frozen=True, slots=True)
class Ratio:
    value: float | None
    tasks: int


def by_configuration(runs: Iterable[Run]) -> dict[str, Runs]:
    grouped: dict[str, dict[str, Run]] = {}
    for run in runs:
        grouped.setdefault(run.configuration, {})[run.label] = run
    return dict(grouped)


def solved_by_all(configurations: Sequence[Runs]) -> list[str]:
    return [task for task in configurations[0] if all(task in runs and runs[task].solved for runs in configurations)]


def solved_only_by(one: Runs, other: Runs) -> list[str]:
    """Of the tasks that both ran."""
    return [task for task, run in one.items() if run.solved and task in other and not other[task].solved]


def time_score(run: Run, rivals: Iterable[Runs]) -> float:
    """IPC 2014's agile score, 1 / (1 + log10(T / T*)), where any time under a second counts as one second."""
    if not run.solved or run.seconds is None:
        return 0
    return 1 / (1 + math.log10(max(run.seconds, 1) / max(_best(run, rivals, "seconds"), 1)))


def quality_score(run: Run, rivals: Iterable[Runs]) -> float:
    """The IPC's score C* / C, where C* is the least cost that any rival found; for two gains, C / C*."""
    if not run.solved or run.cost is None:
        return 0
    best = _best(run, rivals, "cost")
    return 1 if best == run.cost else _quotient(best, run.cost) or 0


def mean(runs: Runs, tasks: Sequence[str], column: str) -> float | None:
    values = [getattr(runs[task], column) for task in tasks]
    return statistics.fmean(values) if values and None not in values else None


def ratio(one: Runs, other: Runs, tasks: Sequence[str], column: str) -> Ratio:
    """The geometric mean of one's value over the other's. A task on which they have no quotient is left out."""
    pairs = [(getattr(one[task], column), getattr(other[task], column)) for task in tasks]
    ratios = [quotient for pair in pairs if (quotient := _quotient(*pair))]
    return Ratio(statistics.geometric_mean(ratios) if ratios else None, len(ratios))


def _quotient(one: float | None, other: float | None) -> float | None:
    """Below 1 if the first is less. Only two numbers of one sign have one."""
    if not one or not other or (one < 0) != (other < 0):
        return None
    return one / other if one > 0 else other / one


def _best(run: Run, rivals: Iterable[Runs], column: str) -> float:
    entries = [run, *(runs[run.label] for runs in rivals if run.label in runs)]
    return float(min(value for entry in entries if entry.solved and (value := getattr(entry, column)) is not None))
