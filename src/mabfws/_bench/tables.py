"""The runs as Markdown: the paper's tables, then configurations pair by pair."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import permutations, product

from mabfws._bench.runs import INVALID, Run
from mabfws._bench.scores import Runs, mean, quality_score, ratio, solved_by_all, solved_only_by, time_score
from mabfws._bench.tasks import natural_order
from mabfws._errors import Status

_SLOW_SECONDS = 3
_MAX_NAMED = 40
_MEANS = (
    ("seconds", "seconds", 1),
    ("CPU seconds", "cpu_seconds", 1),
    ("peak memory, MB", "peak_megabytes", 1),
    ("steps", "steps", 1),
    ("cost", "cost", 1),
    ("messages, thousands", "messages", 1000),
    ("expansions, thousands", "expanded", 1000),
)

_Named = Mapping[str, Runs]


def coverage_table(results: _Named) -> str:
    """A cell says how many tasks were run where that is not all of them."""

    def solved(runs: Sequence[Run], tasks: int) -> str:
        count = sum(run.solved for run in runs)
        return f"{count}" if len(runs) == tasks else f"{count} of {len(runs)}"

    shares = (f"{sum(run.solved for run in runs.values()) / len(runs):.2%}" for runs in results.values())
    return _table(["domain", "tasks", *results], [*_by_domain(results, solved), ["share solved", "", *shares]])


def write_tables(results: _Named, baselines: _Named) -> str:
    common = solved_by_all(list(results.values()))
    sections = {
        "Configurations": _configurations(results),
        "Tasks solved": coverage_table(results),
        f"Means over the {len(common)} tasks that all solved": _means(results, common),
        "IPC time score": _scores(results, time_score),
        "IPC quality score": _scores(results, quality_score),
        "Ratios": _ratios(results),
        "Cost against baselines": _baseline_ratios(results, baselines),
        "Solved by one and not the other": _differences(results, baselines),
        "Outcomes": _outcomes(results),
        "Faults": _faults(results),
    }
    return "# Benchmark results\n" + "".join(f"\n## {title}\n\n{body}\n" for title, body in sections.items() if body)


def _configurations(results: _Named) -> str:
    firsts = (next(iter(runs.values())) for runs in results.values())
    rows = [[run.configuration, f"`{run.settings}`", f"{run.time_limit or 0:g} s"] for run in firsts]
    return _table(["name", "command", "limit"], rows, text_columns=2)


def _by_domain(results: _Named, cell: Callable[[Sequence[Run], int], str]) -> list[list[str]]:
    domains = sorted({run.domain for runs in results.values() for run in runs.values()}, key=natural_order)
    rows = []
    for domain in [*domains, None]:
        columns = [[run for run in runs.values() if domain in (None, run.domain)] for runs in results.values()]
        tasks = len({run.label for column in columns for run in column})
        rows.append(["**all**" if domain is None else domain, str(tasks), *(cell(column, tasks) for column in columns)])
    return rows


def _scores(results: _Named, score: Callable[[Run, Iterable[Runs]], float]) -> str:
    rows = _by_domain(results, lambda runs, _: f"{sum(score(run, results.values()) for run in runs):.2f}")
    return _table(["domain", "tasks", *results], rows)


def _means(results: _Named, tasks: Sequence[str]) -> str:
    rows = []
    for title, column, unit in _MEANS:
        means = (mean(runs, tasks, column) for runs in results.values())
        rows.append([title, *("–" if value is None else f"{value / unit:.2f}" for value in means)])
    return _table(["mean", *results], rows) if tasks else ""


def _ratio_cell(one: Runs, other: Runs, tasks: Sequence[str], column: str) -> str:
    found = ratio(one, other, tasks, column)
    if found.value is None:
        return "–"
    return f"{found.value:#.3g}".rstrip(".") + ("" if found.tasks == len(tasks) else f" (on {found.tasks})")


def _ratios(results: _Named) -> str:
    rows = []
    for (name, one), (other_name, other) in permutations(results.items(), 2):
        both = solved_by_all([one, other])
        slow = [task for task in both if (other[task].seconds or 0) > _SLOW_SECONDS]
        cells = [_ratio_cell(one, other, both, column) for column in ("seconds", "cost", "messages", "expanded")]
        rows.append(
            [name, other_name, str(len(both)), *cells, str(len(slow)), _ratio_cell(one, other, slow, "seconds")]
        )
    heads = ["A", "B", "both solve", "time", "cost", "messages", "expansions"]
    table = _table([*heads, f"B needs over {_SLOW_SECONDS} s", "time on those"], rows, text_columns=2)
    return (
        table and f"Geometric means of A's figure over B's, on the tasks that both solve. Under 1 favours A.\n\n{table}"
    )


def _baseline_ratios(results: _Named, baselines: _Named) -> str:
    rows = []
    for (name, one), (other_name, other) in product(results.items(), baselines.items()):
        both = solved_by_all([one, other])
        only = (str(len(solved_only_by(*pair))) for pair in ((one, other), (other, one)))
        rows.append([name, other_name, str(len(both)), _ratio_cell(one, other, both, "cost"), *only])
    return _table(["A", "baseline", "both solve", "cost", "only A", "only the baseline"], rows, text_columns=2)


def _differences(results: _Named, baselines: _Named) -> str:
    rows = []
    for (name, one), (other_name, other) in [
        *permutations(results.items(), 2),
        *product(baselines.items(), results.items()),
    ]:
        if tasks := solved_only_by(one, other):
            named = ", ".join(tasks[:_MAX_NAMED]) + (", …" if len(tasks) > _MAX_NAMED else "")
            rows.append([name, other_name, str(len(tasks)), named])
    return _table(["solved by", "not by", "count", "tasks"], rows, text_columns=4)


def _outcomes(results: _Named) -> str:
    counts = [Counter(run.status for run in runs.values()) for runs in results.values()]
    statuses = [status for status, _ in sum(counts, Counter[str]()).most_common()]
    return _table(["status", *results], [[status, *(str(count[status]) for count in counts)] for status in statuses])


def _faults(results: _Named) -> str:
    rows = [
        [name, run.label, run.status, run.note]
        for name, runs in results.items()
        for run in runs.values()
        if run.status in (INVALID, Status.FAILED, Status.BAD_INPUT)
    ]
    return _table(["configuration", "task", "status", "cause"], rows, text_columns=4)


def _table(heads: Sequence[str], rows: Sequence[Sequence[str]], text_columns: int = 1) -> str:
    if not rows:
        return ""
    lines = [[cell.replace("|", "\\|").replace("\n", " ") for cell in line] for line in (heads, *rows)]
    widths = [min(30, max(3, *map(len, column))) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width if at < text_columns else "-" * (width - 1) + ":" for at, width in enumerate(widths)])

    def padded(at: int, cell: str) -> str:
        return cell.ljust(widths[at]) if at < text_columns else cell.rjust(widths[at])

    return "\n".join(f"| {' | '.join(padded(at, cell) for at, cell in enumerate(line))} |" for line in lines)
