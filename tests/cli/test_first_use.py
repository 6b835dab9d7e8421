"""What a new user tries first, on the command line and in Python."""

import json
import os
import re

import pytest
import support
from support import EXAMPLES

import mabfws
from mabfws import BlackBox, InputError, Move, Status
from mabfws.client import Client

DRONE = EXAMPLES / "drone", "--model", f"drone={EXAMPLES}/drone/drone.py:MODEL"
WALKER = """\
from mabfws import BlackBox, Move
def moves(steps, public):
    print("thinking")
    if steps < 2:
        yield Move("step", steps + 1, cost=COSTS["step"])
    yield Move("ring", steps, add="(rung)")
COSTS = {"step": 1.5}
MODEL = BlackBox(facts="(rung)", goals="(rung)", initial=0, successors=moves, is_goal=lambda steps: steps == 2)
"""


def test_validate_and_check_take_models(tmp_path):
    solved = json.loads(support.mabfws("solve", *DRONE, "--json", "--plan", plan := tmp_path / "plan.txt").stdout)
    assert support.mabfws("validate", DRONE[0], plan, *DRONE[1:]).stdout.split()[-1] == f"cost={solved['cost']}"
    plan.write_text("\n".join(step for step in solved["plan"] if not step.endswith("; drone")))
    assert support.mabfws("validate", DRONE[0], plan, *DRONE[1:]).returncode == 1
    checked = support.mabfws("check", *DRONE)
    assert (
        checked.returncode == 0
        and "agent drone, a black box" in checked.stdout
        and "needs others" not in checked.stdout
    )


def test_black_boxes_need_no_task_and_a_fault_in_one_has_its_line(tmp_path):
    (source := tmp_path / "walker.py").write_text(WALKER)
    model, plan = ("--model", f"ann={source}:MODEL"), tmp_path / "plan.txt"
    assert support.mabfws("solve", *model, "--plan", plan).returncode == 0
    assert support.mabfws("validate", plan, *model).stdout == "valid steps=3 cost=4\n"
    assert json.loads(support.mabfws("check", *model, "--json").stdout)["agents"][0]["public_goals"] == ["(rung)"]
    assert support.mabfws("simulate", *model).returncode == 0
    assert support.mabfws("solve").returncode == 31
    plan.write_text("(step)\n(ring)\n")
    assert "the goal of 'ann' itself does not hold" in support.mabfws("validate", plan, *model).stderr

    source.write_text(WALKER.replace('{"step"', '{"stride"'))
    for words in (["solve"], ["solve", "--in-process"], ["validate", plan]):
        assert f"{source}:5: the model raised KeyError: 'step'" in support.mabfws(*words, *model).stderr
    source.write_text(WALKER.replace('{"step": 1.5}', "{}['x']"))
    assert f"{source}:7: cannot load the model: KeyError: 'x'" in support.mabfws("solve", *model).stderr


@pytest.mark.parametrize(
    "line",
    [
        "solve d --time-limit soon",
        "solve d --nonsense",
        "simulate d --failures 2",
        "check nowhere",
        "audit d --width 3",
        "get",
    ],
)
def test_json_answers_a_bad_flag_too(line):
    done = support.mabfws(*line.split(), "--json")
    answer = json.loads(done.stdout)
    assert (done.returncode, answer["status"], answer["message"]) == (31, "bad-input", done.stderr.strip())


@pytest.mark.parametrize("library", ["grpc", "cryptography"])
def test_a_library_that_fails_to_import_is_named(library, tmp_path, monkeypatch):
    (tmp_path / library).mkdir()
    (tmp_path / library / "__init__.py").write_text("raise ImportError('libexample.so is missing')")
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    for words in (["solve", EXAMPLES / "delivery"], ["list", "--insecure-plaintext", "--coordinator", "127.0.0.1:1"]):
        done = support.mabfws(*words, env=environment)
        assert done.returncode == 32 and re.search(f"'{library}'.*ImportError: libexample.so is missing", done.stderr)
    monkeypatch.syspath_prepend(tmp_path)
    result = mabfws.solve(EXAMPLES / "delivery")
    assert result.status is Status.FAILED and "libexample.so" in result.message


@pytest.mark.parametrize("in_process", [False, True])
def test_ctrl_c_returns_unless_it_is_to_be_raised(in_process):
    def solve(**how):
        pressed = []

        def press(progress):
            if not pressed:
                pressed.append(progress)
                raise KeyboardInterrupt

        return mabfws.solve(EXAMPLES / "couriers", optimize=True, in_process=in_process, progress=press, **how)

    assert solve().status in (Status.CANCELLED, Status.SOLVED)
    with pytest.raises(KeyboardInterrupt):
        solve(raise_on_interrupt=True)


def test_ctrl_c_in_an_execution_likewise():
    def press(step):
        raise KeyboardInterrupt

    assert mabfws.execute(EXAMPLES / "delivery", on_step=press).status is Status.CANCELLED
    with pytest.raises(KeyboardInterrupt):
        mabfws.execute(EXAMPLES / "delivery", on_step=press, raise_on_interrupt=True)


def test_a_string_is_not_read_letter_by_letter():
    assert len(mabfws.solve(EXAMPLES / "warehouse", agents="robot", in_process=True).agents) > 1
    move, box = Move("go", 0, add="(p)", delete="(q)"), BlackBox(facts="(p)", holds="(p)", initial=0, successors=list)
    assert (move.add, move.delete, box.facts, box.holds) == (("(p)",), ("(q)",), ("(p)",), ("(p)",))


@pytest.mark.parametrize(
    "wrong",
    [
        {"optimize": "no"},
        {"hide_costs": "False"},
        {"in_process": "no"},
        {"time_limit": "5"},
        {"seed": "1"},
        {"models": {"a": 1}},
    ],
    ids=str,
)
def test_an_argument_of_the_wrong_kind_is_refused(wrong):
    with pytest.raises(InputError, match="must be"):
        mabfws.solve(EXAMPLES / "delivery", **wrong)


def test_plain_text_is_not_switched_on_by_saying_no():
    with pytest.raises(InputError, match="insecure_plaintext must be True or False"):
        Client("127.0.0.1:1", insecure_plaintext="no")


def test_the_version():
    assert support.mabfws("--version").stdout == f"mabfws {mabfws.__version__}\n"
