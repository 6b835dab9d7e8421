"""Plot how many tasks each configuration has solved by each time. Needs matplotlib."""

import io
from collections.abc import Mapping
from itertools import cycle
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from mabfws._bench.scores import Runs
from mabfws._files import write_whole

_EARLIEST = 0.001  # a logarithmic axis has no zero


def plot_coverage(results: Mapping[str, Runs], path: Path) -> None:
    times = {
        name: sorted(max(run.seconds or 0, _EARLIEST) for run in runs.values() if run.solved)
        for name, runs in results.items()
    }
    limits = {name: max(run.time_limit or 1 for run in runs.values()) for name, runs in results.items()}
    start = 0.8 * min(min([*times[name], limits[name]]) for name in results)

    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.add_subplot()
    for (name, solved), style in zip(times.items(), cycle(("-", "--", "-.")), strict=False):
        moments = [start, *solved, max([*solved, limits[name]])]
        counts = [*range(len(solved) + 1), len(solved)]
        axes.step(moments, counts, style, where="post", label=f"{name} ({len(solved)})")
    axes.set_xscale("log")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    tasks = len({task for runs in results.values() for task in runs})
    axes.set(xlabel="seconds", ylabel=f"tasks solved, of {tasks}", ylim=(0, tasks * 1.02))
    axes.grid(alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(picture := io.BytesIO(), format="png", dpi=110)
    write_whole(path, picture.getvalue())
