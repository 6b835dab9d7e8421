import csv
import json
import shlex
import signal
import subprocess
import sys
import threading
import time
from types import SimpleNamespace

import checker
import market
import pytest
from relay import write
from support import MABFWS, mabfws

from mabfws._bench.configurations import own_configuration
from mabfws._bench.generators import write_relay
from mabfws._bench.tasks import find_tasks
from mabfws._bench.trial import Rules, run_trial
from mabfws._cli import main


@pytest.fixture
def tasks(tmp_path):
    for parcels in (1, 2):
        write_relay(tmp_path / "my tasks", agents=2, parcels=parcels, stops=1, seed=0)
    return tmp_path / "my tasks"


def runs(out):
    with (out / "runs.csv").open() as file:
        return list(csv.DictReader(file))


def saying(name, **answer):
    """An external planner that gives this answer to any task."""
    return ["--external", f"{name}=" + shlex.join(["sh", "-c", 'echo "$0"', json.dumps(answer), "{task}"])]


def test_configurations_are_interleaved_checked_and_not_run_twice(tasks, tmp_path):
    out = tmp_path / "out"
    second = shlex.join([sys.executable, checker.__file__])
    words = ["bench", tasks, "--out", out, "--config", "f6=--heuristic f6", "--checker", second]
    words += saying("peer", status="solved", seconds=7, steps=50, cost=50)
    assert mabfws(*words).returncode == 0
    first = runs(out)
    assert [(row["configuration"], row["status"]) for row in first] == [("f6", "solved"), ("peer", "solved")] * 2
    assert all(float(first[0][column]) > 0 for column in ("seconds", "cpu_seconds", "cost", "expanded", "messages"))
    assert first[1]["seconds"] == "7"
    assert "Means over the 2 tasks" in (out / "tables.md").read_text()
    assert (out / "coverage.png").read_bytes().startswith(b"\x89PNG")

    assert mabfws(*words).returncode == 0
    changed = mabfws(*words, "--time-limit", 5)
    assert changed.returncode == 31
    assert "choose another name" in changed.stderr
    assert runs(out) == first


def test_only_a_valid_plan_in_time_counts(tasks, tmp_path):
    out = tmp_path / "out"
    words = ["bench", tasks, "--out", out, "--only", "*parcels1*", "--jobs", 2, "--checker", "false"]
    words += ["--config", "vetoed=--in-process"]
    words += saying("wrong", status="solved", plan=["(drive truck1 city0 city2) ; truck1"])
    words += saying("late", status="solved", seconds=21.5, cost=9)
    words += saying("within-grace", status="solved", seconds=20.5, cost=9)
    words += saying("slow", status="timeout") + saying("crash", status="crashed") + ["--external", "mute=true {task}"]
    words += ["--external", "unfactored-only=true {domain} {problem}"]
    assert mabfws(*words).returncode == 32
    assert {row["configuration"]: row["status"] for row in runs(out)} == {
        "vetoed": "invalid",
        "wrong": "invalid",
        "late": "time-limit",
        "within-grace": "solved",
        "slow": "time-limit",
        "crash": "failed",
        "mute": "failed",
        "unfactored-only": "unsupported",
    }
    (kept,) = (out / "rejected" / "wrong").rglob("*.plan")
    assert "drive truck1" in kept.read_text()
    mabfws(*words, "--again", "failed")
    assert sorted(row["configuration"] for row in runs(out)[8:]) == ["crash", "mute"]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_task_with_gains_gets_grace_and_less_is_better_under_maximize_too(sign, tmp_path, monkeypatch):
    negated = [("minimize (+ (total-time)", "maximize (* -1 (+ (total-time)"), ("violated early)", "violated early))")]
    write(tmp_path / "day", market.texts(*negated * (sign < 0)))
    answer = json.dumps({"status": "solved", "cost": sign * market.COST, "plan": market.PLAN.splitlines()})
    late = SimpleNamespace(output=answer, killed=False, exit_code=0, wall_seconds=11, cpu_seconds=1, peak_megabytes=1)
    monkeypatch.setattr("mabfws._bench.trial.measure", lambda *_: late)
    rules = Rules(time_limit=10, grace=2, checker=(), rejected=tmp_path)
    run = run_trial(own_configuration("default"), *find_tasks([tmp_path]), rules, threading.Event())
    assert (run.status, run.cost) == ("solved", pytest.approx(market.COST)), run.note


def test_of_our_own_searches_only_optimize_gets_grace():
    assert own_configuration("best=--optimize").runs_to_the_limit
    assert not own_configuration("default").runs_to_the_limit


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_leaves_no_row_and_is_resumed(tasks, tmp_path, how):
    out, waiting = tmp_path / "out", tmp_path / "waiting"
    script = (
        """case "$1" in *parcels2*) [ -e "$0" ] || { touch "$0"; sleep 600; };; esac; echo '{"status": "timeout"}'"""
    )
    planner = shlex.join(["sh", "-c", script, str(waiting), "{folder}"])
    words = ["bench", str(tasks), "--out", str(out), "--external", f"peer={planner}"]
    with subprocess.Popen([*MABFWS, *words], preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as bench:
        while not (waiting.exists() and runs(out)):
            assert bench.poll() is None
            time.sleep(0.02)
        bench.send_signal(how)
        assert bench.wait(60) == 130
    assert len(runs(out)) == 1
    assert mabfws(*words).returncode == 0
    assert [row["task"].split("-")[2] for row in runs(out)] == ["parcels1", "parcels2"]


def test_the_width_experiment(tasks, tmp_path):
    done = mabfws("bench", tasks, "--out", tmp_path / "out", "--single-goal", "--every", 3)
    assert done.returncode == 0
    rows = runs(tmp_path / "out")
    assert [row["configuration"] for row in rows] == ["width-1", "width-2", "hff"]
    assert [row["status"] for row in rows][1:] == ["solved", "solved"]
    assert rows[0]["status"] in ("solved", "exhausted")
    assert rows[0]["task"].endswith("+goal1")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--config", "a=--heuristic f9"], "f9"),
        (["--config", "a=--heuristics f1"], "--heuristics"),
        (["--config", "a=--time-limit 3"], "leave out --time-limit"),
        (["--config", "a='"], "cannot split"),
        (["--config", "a", "--config", "a=--optimize"], "two configurations"),
        (["--config", "../a"], "must start with a name"),
        (["--external", "a=true"], "needs {task}"),
        (["--checker", "no-such-checker"], "no such program"),
        (["--baseline", __file__], "no column called"),
        (["--time-limit", "0"], "above zero"),
        (["--every", "0"], "whole number"),
        (["--skip", "*"], "no task is left"),
    ],
)
def test_mistakes_are_named_before_anything_runs(tasks, tmp_path, capsys, words, cause):
    assert main(["bench", str(tasks), "--out", str(tmp_path / "out"), *words]) == 31
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
