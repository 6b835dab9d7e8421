"""No output replaces an input, and a run that fails leaves an earlier output whole."""

import errno
import json
import os
import resource
import shutil

import pytest
from relay import PLAN, goal, texts, write
from support import EXAMPLES, mabfws

from mabfws import InputError, Result, Status, execute, solve
from mabfws._files import write_whole


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def home(tmp_path):
    write(tmp_path / "d", texts())
    write(tmp_path, {"old.txt": PLAN, "agents.txt": "red 127.0.0.1\n"})
    shutil.copytree(EXAMPLES / "drone", tmp_path / "drone")
    (tmp_path / "link").symlink_to("d/problem.pddl")
    os.link(tmp_path / "old.txt", tmp_path / "hard")
    write(tmp_path / "out", {"tables.md": "*\n"})
    assert mabfws("factor", "d", "f", cwd=tmp_path).returncode == 0
    (tmp_path / "f/problem-red.pddl").write_text((tmp_path / "f/problem-red.pddl").read_text() + "; my note\n")
    return tmp_path


def test_no_output_replaces_an_input(home):
    before, model = contents(home), "--model drone=drone/drone.py:MODEL"
    for line in [
        "solve d --plan d/problem.pddl",
        "solve d --report link",
        "solve d/domain.pddl d/problem.pddl --transcript f/../d/domain.pddl",
        "solve d --plan f/problem-red.pddl",
        "solve d --repair old.txt --plan hard",
        f"solve drone {model} --plan drone/drone.py",
        f"simulate drone {model} --report drone/drone.py",
        "simulate d --report d/domain.pddl",
        "submit d --insecure-plaintext --coordinator 127.0.0.1:1 --wait 0 --repair old.txt --plan old.txt",
        "get job --insecure-plaintext --coordinator 127.0.0.1:1 --wait 0 --plan d/problem.pddl",
        "codmap f/domain-red.pddl f/problem-red.pddl red agents.txt agents.txt",
        "factor f f --force",
        "bench d --list out/tables.md --out out",
    ]:
        done = mabfws(*line.split(), cwd=home)
        assert (done.returncode, "would be overwritten" in done.stderr) == (31, True), (line, done.stderr)
    with pytest.raises(InputError, match="would be overwritten"):
        solve(home / "d", transcript=home / "link")
    with pytest.raises(InputError, match="would be overwritten"):
        solve(home / "d", in_process=True).write_plan(home / "link")
    assert contents(home) == before


def test_a_run_without_a_plan_or_without_room_leaves_earlier_outputs_whole(tmp_path):
    write(tmp_path / "good", texts())
    write(tmp_path / "bad", texts(goal("(lies")))
    write(tmp_path / "hopeless", texts(goal("(path red west east)")))
    outputs = "--plan", "plan.txt", "--report", "report.html", "--transcript", "sent.jsonl"
    assert mabfws("solve", "good", *outputs, cwd=tmp_path).returncode == 0
    before = contents(tmp_path)
    assert [mabfws("solve", name, *outputs, cwd=tmp_path).returncode for name in ("bad", "hopeless")] == [31, 11]

    def full_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (64, 64))

    done = mabfws("solve", "good", "--json", *outputs[:4], cwd=tmp_path, preexec_fn=full_disk)
    assert (done.returncode, json.loads(done.stdout)["steps"], done.stderr) == (31, 7, "plan.txt: File too large\n")
    assert contents(tmp_path) == before


def test_an_output_keeps_its_link_and_its_mode_and_may_be_a_stream(tmp_path):
    write(tmp_path, texts() | {"plan.txt": "old", "sent": "old"})
    (tmp_path / "plan.txt").chmod(0o640)
    (tmp_path / "latest").symlink_to("plan.txt")
    done = mabfws("solve", ".", "--plan", "latest", "--transcript", "sent", cwd=tmp_path)
    assert (tmp_path / "plan.txt").read_text() == done.stdout and (tmp_path / "sent").read_text().startswith("{")
    assert [(tmp_path / name).stat().st_mode & 0o777 for name in ("plan.txt", "sent")] == [0o640, 0o600]
    assert mabfws("solve", tmp_path, "--plan", "/dev/stdout").stdout.count("; cost = 7") == 2


@pytest.mark.parametrize("code", [errno.EPERM, errno.EINVAL], ids=["another's", "unknown in this container"])
def test_an_output_keeps_its_mode_where_it_cannot_keep_its_owner(tmp_path, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    (plan := tmp_path / "plan.txt").write_text("old")
    plan.chmod(0o664)
    monkeypatch.setattr(os, "fchown", refuse)
    write_whole(plan, "new")
    assert (plan.read_text(), plan.stat().st_mode & 0o777, list(tmp_path.iterdir())) == ("new", 0o664, [plan])


@pytest.mark.skipif(os.geteuid() != 0, reason="needs root, to give a file to another group")
def test_an_output_that_cannot_keep_its_group_is_not_opened_to_another(tmp_path, monkeypatch):
    (plan := tmp_path / "plan.txt").write_text("old")
    plan.chmod(0o640)
    os.chown(plan, -1, os.getegid() + 1)
    monkeypatch.setattr(os, "fchown", lambda *_: None)
    write_whole(plan, "new")
    assert plan.stat().st_mode & 0o777 == 0o600


def test_a_result_writes_and_shows_itself(tmp_path):
    result = solve(EXAMPLES / "delivery", in_process=True)
    result.write_plan(plan := tmp_path / "plan.txt")
    assert mabfws("validate", EXAMPLES / "delivery", plan).returncode == 0
    with pytest.raises(InputError, match="no plan to write"):
        Result(Status.TIME_LIMIT).write_plan(plan)
    for each in (result, execute(EXAMPLES / "delivery", on_step=lambda step: None)):
        each.write_report(page := tmp_path / "report.html", "Harbour <1>")
        assert "<h1>Harbour &lt;1&gt;</h1>" in page.read_text()
        assert each._repr_html_().startswith("<iframe sandbox") and each._repr_html_().count("<") == 2


def test_the_examples_are_written_out_but_replace_nothing(tmp_path):
    assert mabfws("examples", cwd=tmp_path).returncode == mabfws("examples", cwd=tmp_path).returncode == 0
    shipped = {path.relative_to(EXAMPLES): data for path, data in contents(EXAMPLES).items() if path.suffix != ".pyc"}
    assert {path.relative_to(tmp_path / "examples"): data for path, data in contents(tmp_path).items()} == shipped
    (mine := tmp_path / "examples/delivery/problem.pddl").write_text("mine")
    assert (mabfws("examples", cwd=tmp_path).returncode, mine.read_text()) == (31, "mine")
