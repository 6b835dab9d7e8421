"""The tables, on runs small enough to work out by hand."""

import pytest

from mabfws._bench.runs import Run, open_log, read_baseline
from mabfws._bench.scores import by_configuration, quality_score, ratio
from mabfws._bench.tables import write_tables
from mabfws._errors import InputError


def run(configuration, task, seconds=None, cost=None, messages=None):
    status = "time-limit" if cost is None else "solved"
    columns = {"seconds": seconds, "cost": cost, "steps": cost, "messages": messages, "time_limit": 200}
    return Run(configuration=configuration, domain="d", task=task, status=status, **columns)


RUNS = [
    *(run("a", "1", 0.2, 10, 1000), run("a", "2", 10, 40, 3000), run("a", "3", 5, 0, 0), run("a", "4")),
    *(run("b", "1", 0.8, 20, 0), run("b", "2", 100, 20, 6000), run("b", "3")),
]


def rows(title, baselines=()):
    text = write_tables(by_configuration(RUNS), by_configuration(baselines))
    body = text.split(f"## {title}")[1].split("##")[0]
    return [[cell.strip() for cell in line.strip("|").split("|")] for line in body.splitlines() if "|" in line][2:]


def test_coverage_says_when_tasks_were_not_run():
    assert rows("Tasks solved")[1:] == [["**all**", "4", "3", "2 of 3"], ["share solved", "", "75.00%", "66.67%"]]


def test_means_are_over_the_tasks_that_all_solved():
    means = {row[0]: row[1:] for row in rows("Means over the 2 tasks")}
    assert means["steps"] == ["25.00", "20.00"]
    assert means["messages, thousands"] == ["2.00", "3.00"]
    assert means["expansions, thousands"] == ["–", "–"]


def test_ipc_scores():
    assert rows("IPC time score")[0] == [
        "d",
        "4",
        "3.00",
        "1.50",
    ]  # under a second is a tie; ten times slower is a half
    assert rows("IPC quality score")[0] == ["d", "4", "2.50", "1.50"]  # a plan that costs nothing scores 1


def test_ratios_are_geometric_means():
    assert rows("Ratios") == [
        ["a", "b", "2", "0.158", "1.00", "0.500 (on 1)", "–", "1", "0.100"],
        ["b", "a", "2", "6.32", "1.00", "2.00 (on 1)", "–", "1", "10.0"],
    ]


@pytest.mark.parametrize(
    ("better", "worse", "quotient"), [(10, 40, 0.25), (-40, -10, 0.25), (-5, 5, None), (-5, 0, None), (0, 5, None)]
)
def test_the_lower_cost_wins_whatever_its_sign(better, worse, quotient, tmp_path):
    with open_log(tmp_path / "runs.csv") as log:
        for name, cost in (("a", better), ("b", worse)):
            log.add(Run(configuration=name, domain="d", task="1", status="solved", cost=cost))
    with open_log(tmp_path / "runs.csv") as log:
        both = list(by_configuration(log.latest.values()).values())
    assert [quality_score(runs["d/1"], both) for runs in both] == [1, quotient or 0]
    assert ratio(*both, ["d/1"], "cost").value == pytest.approx(quotient)


def test_a_baseline_counts_only_on_tasks_that_were_run(tmp_path):
    path = tmp_path / "baseline.tsv"
    path.write_text("domain\ttask\tstatus\tcost\nd\t1\tsolved\t40\nd\t2\ttimeout\nd\t4\tsolved\t1\nd\t9\tsolved\t1\n")
    baseline = read_baseline("old", path)
    assert rows("Cost against baselines", baseline)[0] == ["a", "old", "1", "0.250", "1", "1"]
    assert rows("Solved by one", baseline) == [["a", "b", "1", "d/3"], ["old", "a", "1", "d/4"]]


def test_a_log_survives_being_cut_anywhere(tmp_path):
    path = tmp_path / "runs.csv"
    awkward = Run(configuration="a", domain='é, "d"', task="1", status="failed", note="x")
    with open_log(path) as log:
        log.add(awkward)
        log.add(RUNS[0])
    whole = path.read_bytes()
    for length in range(len(whole)):
        path.write_bytes(whole[:length])
        with open_log(path) as log:
            for lost in [awkward, RUNS[0]][len(log.latest) :]:
                log.add(lost)
            assert list(log.latest.values()) == [awkward, RUNS[0]]
        assert path.read_bytes() == whole


def test_a_log_refuses_a_second_writer_and_leaves_a_foreign_file_alone(tmp_path):
    path = tmp_path / "runs.csv"
    with open_log(path), pytest.raises(InputError, match="another benchmark"), open_log(path):
        pass
    path.write_text("my own notes")
    with pytest.raises(InputError, match="not a file of this command's runs"), open_log(path):
        pass
    assert path.read_text() == "my own notes"
