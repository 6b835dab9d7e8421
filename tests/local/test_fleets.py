"""`solve` on fleet models, and the commands that take none."""

import csv
import json
import signal
import threading
from dataclasses import replace

import carriers
import pytest
from support import EXAMPLES

import mabfws
from mabfws import InputError, Status
from mabfws._cli import main
from mabfws._local import fleet_job, trading_agent
from mabfws.fleet import Job, Owner, Reason, Stop, Vehicle

pytestmark = pytest.mark.filterwarnings("ignore:.*great-circle")

DELIVERY = EXAMPLES / "delivery"


@pytest.fixture
def folder(tmp_path):
    return carriers.write(tmp_path / "task")


@pytest.fixture
def run(capsys):
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    yield lambda *words: (main(list(map(str, words))), *capsys.readouterr())
    for number, handler in handlers.items():
        signal.signal(number, handler)


def owner(name, *jobs, skills=(), capacity=5):
    return Owner(name, (Vehicle(1, start=(10, 53), capacity=(capacity,), skills=frozenset(skills)),), jobs)


def test_over_grpc_each_order_is_served_once_and_every_output_agrees(folder, tmp_path, run):
    files = {flag: tmp_path / name for flag, name in (("--output", "r.json"), ("--plan", "p"), ("--transcript", "t"))}
    flags = [word for pair in files.items() for word in pair]
    code, out, _ = run("solve", folder, "--share=trades", "--hide-costs", "--settle", "--json", *flags)
    answer, text = json.loads(out), files["--plan"].read_text()
    assert (code, carriers.served([answer]), answer["unserved"]) == (0, carriers.stops_of(8), [])
    assert carriers.traded([answer]) and "tables" in answer["disclosed"] and "true prices" not in answer["disclosed"]
    assert answer["cost"] == pytest.approx(sum(route["visits"][-1]["cost"] for route in answer["routes"]))
    assert answer["cost"] == pytest.approx(sum(load["cost"] for load in answer["loads"].values()))
    assert len(answer["plan"]) == sum(len(route["visits"]) for route in answer["routes"])
    assert [line for line in text.splitlines() if not line.startswith(";")] == answer["plan"]
    assert len(json.loads(files["--output"].read_text())["routes"]) == len(answer["routes"])
    assert sum(each["payment"] for each in answer["settlements"]) == pytest.approx(0)
    for each in answer["settlements"]:
        paid = f"pays {-each['payment']:g}" if each["payment"] < 0 else f"is paid {each['payment']:g}"
        assert f"; {each['owner']}: cost alone {each['alone']:g}, cost now {each['now']:g}, {paid}\n" in text
    assert '"menus"' in (said := files["--transcript"].read_text()) and "secret-" not in said


def test_over_grpc_pooling_under_hide_costs_needs_the_level_by_name(folder):
    result = mabfws.solve(folder / "ann.json", folder / "bob.json", hide_costs=True)
    assert (result.status, result.routes) == (Status.BAD_INPUT, ()) and "--share trades" in result.message


def test_a_seed_gives_one_plan_and_each_agent_has_its_own_model_with_the_given_blur(folder, monkeypatch):
    given, new_agent = [], trading_agent.new_agent
    monkeypatch.setattr(trading_agent, "new_agent", lambda own, setting: given.append(own) or new_agent(own, setting))
    first, again = (mabfws.solve(folder, share="trades", blur=20, seed=3, in_process=True) for _ in range(2))
    assert first.routes and (first.routes, first.plan) == (again.routes, again.plan)
    assert [(each.name, each.blur) for each in given[:3]] == [(name, 20) for name in carriers.NAMES]
    assert sum(step.cost for step in first.plan) == pytest.approx(first.cost)


def test_orders_left_out_exit_4_with_their_reasons(tmp_path, run):
    folder = carriers.write(tmp_path / "task", ["ann"], too_heavy=1)
    code, out, err = run("solve", folder / "ann.json", "--in-process", "--best-effort", "--output", tmp_path / "s.csv")
    assert code == 4 and "\n  shipment 17 of ann: too heavy\n" in err and "; left out: shipment 17 of ann" in out
    with (tmp_path / "s.csv").open(encoding="utf-8-sig") as file:
        assert sum("pickup" in row for row in csv.reader(file)) == 9


def test_a_common_order_is_left_out_once_with_the_furthest_reason():
    job = Job(Stop(7, (10.1, 53)), delivery=(9,), skills=frozenset({1}), sharing="common")
    result = mabfws.solve(owner("a", job), owner("b", job, skills=[1]), owner("c", job), in_process=True)
    assert (result.status, result.left_out, result.cost) == (Status.PARTIAL, ("job 7: too heavy",), 0)
    assert [each.reason for each in result.unserved] == [Reason.TOO_HEAVY]


def test_cancelling_gives_the_best_plan_so_far(folder):
    cancel, costs = threading.Event(), []

    def progress(now):
        if now.best_cost:
            costs.append(now.best_cost)
            cancel.set()

    result = mabfws.solve(folder, optimize=True, in_process=True, progress=progress, cancel=cancel)
    assert result.status is Status.SOLVED and result.cost == costs[-1] <= costs[0]


def test_a_plan_that_fails_its_check_is_a_failure_and_replaces_nothing(folder, tmp_path, run, monkeypatch):
    def damaged(result, parts, whole=fleet_job.with_routes):
        return whole(result, [replace(parts[0], routes=()), *parts[1:]])

    monkeypatch.setattr(fleet_job, "with_routes", damaged)
    (output := tmp_path / "routes.json").write_text("earlier")
    code, out, err = run("solve", folder, "--in-process", "--share=trades", "--settle", "--json", "--output", output)
    answer = json.loads(out)
    assert (code, answer["plan"], answer["routes"], answer["cost"]) == (32, None, None, None)
    assert output.read_text() == "earlier" and "is left as it was" in err


@pytest.mark.parametrize(
    ("words", "code", "said"),
    [
        ("solve {f} --output {f}/ann.json", 31, "is an input"),
        ("solve {f}/ann.json --output {f}/bob.json", 31, "is part of a task"),
        ("solve {f} --output {f}/routes.txt", 31, "FILE.json"),
        ("solve {f} --output {f}/nowhere/routes.json", 31, "cannot be written"),
        ("solve {f} --width 1", 31, "width is for tasks in PDDL"),
        ("solve {f} --agents van", 31, "agents is for tasks in PDDL"),
        ("solve {f} --model a=b.py:c", 31, "model is for tasks in PDDL"),
        ("solve {f} --repair old.plan", 31, "repair is for tasks in PDDL"),
        ("solve {f} --blur 51", 31, "from 0 to 50"),
        ("solve {p} --output {f}/routes.json", 31, "use --plan"),
        ("solve {p} --settle", 31, "settle is for fleet models"),
        ("solve {p} --blur 0", 31, "blur is for fleet models"),
        ("solve {p} --hide-costs --optimize", 31, "routing can optimize without"),
        ("bench {f} --out {f}/out", 34, "no fleet models"),
        ("codmap {f}/ann.json {f}/ann.json ann {f}/two {f}/out", 34, "no fleet models"),
        ("codmap {p}/domain.pddl {p}/problem.pddl ann {f}/two {f}/out --share trades", 31, "needs a judge"),
        ("submit {f} --execute --insecure-plaintext", 31, "--execute needs --owners"),
        ("submit --owners ann --output {f}/routes.json --insecure-plaintext", 31, "'mabfws steps'"),
        ("deploy compose {p} --allow-settle --out {f}/out", 31, "for fleet models"),
    ],
)
def test_what_does_not_suit_the_model_is_refused_by_name(folder, run, words, code, said):
    (folder / "two").write_text("ann 127.0.0.1\nbob 127.0.0.1\n")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    words = words.replace("solve", "solve --in-process").split()
    got, out, err = run(*(word.format(f=folder, p=DELIVERY) for word in words))
    assert (got, out) == (code, "") and said in err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_python_refuses_the_same(folder, tmp_path):
    with pytest.raises(InputError, match="either paths, or an Owner"):
        mabfws.solve(owner("a"), folder, in_process=True)
    with pytest.raises(InputError, match="is an input"):
        mabfws.solve(folder, transcript=folder / "ann.json")
    with pytest.raises(InputError, match="no routes"):
        mabfws.Result(Status.SOLVED, cost=1, makespan=1).write_routes(tmp_path / "routes.json")
