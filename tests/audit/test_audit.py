"""`mabfws audit` and `--transcript`."""

import json
import shutil
from collections import Counter, defaultdict

import porters
import pytest
from jobs import alone, factor_files, simulate
from relay import write
from support import EXAMPLES, ROOT, mabfws

from mabfws._pddl.loading import load
from mabfws._protocol.transcript.transcriber import Transcriber
from mabfws.v1 import peer_pb2 as pb

DELIVERY = EXAMPLES / "delivery"


def audit(task, *flags):
    """The levels of the general search."""
    run = mabfws("audit", task, "--json", *flags)
    assert run.returncode == 0, run.stderr
    levels = (level for level in json.loads(run.stdout)["levels"] if "routed" not in level)
    return {level["share"]: {row.pop("agent"): row for row in level["agents"]} for level in levels}


def test_prices_are_rebuilt_only_from_a_search_that_sends_costs():
    for flags, rebuilt in (([], False), (["--optimize"], True), (["--heuristic", "f6"], True)):
        levels = audit(DELIVERY, *flags)
        assert list(levels)[:2] == ["states", "reachability"]
        for agents in (levels["states"], levels["reachability"]):
            assert {row["prices"]["rebuilt"] > 0 for row in agents.values()} == {rebuilt}
            assert all(row["prices"]["of"] and not row["plan_cost_known"] for row in agents.values())


def test_plans_gives_away_prices_and_parts_of_the_cost():
    rows = audit(DELIVERY)["plans"].values()
    assert any(row["prices"]["rebuilt"] for row in rows) and any(row["plan_cost_known"] for row in rows)


@pytest.mark.parametrize(
    ("flags", "levels"), [(["--hide-costs"], ["states", "reachability"]), (["--objective", "makespan"], ["plans"])]
)
def test_only_the_levels_that_the_flags_allow_are_audited(flags, levels):
    assert list(audit(DELIVERY, *flags)) == levels


@pytest.mark.parametrize("example", ["delivery", "couriers"])
@pytest.mark.parametrize(("search", "flags"), [("default", []), ("`f6`", ["--heuristic", "f6"])])
def test_the_manuals_figures_are_what_audit_gives(example, search, flags):
    manual = (ROOT / "docs" / "privacy.md").read_text()
    for level, rows in audit(EXAMPLES / example, *flags).items():
        cells = [f"`{example}`", search, f"`{level}`"]
        for column in ("public_effects", "prices", "private_states", "private_goals"):
            cells.append("{} of {}".format(*(sum(r[column][key] for r in rows.values()) for key in ("rebuilt", "of"))))
        cells.append(f"{sum(row['plan_cost_known'] for row in rows.values())} of {len(rows)}")
        assert f"| {' | '.join(cells)} |" in manual


def test_the_figures_on_a_task_that_can_be_worked_out_by_hand(tmp_path):
    """`b` walks two private steps, makes p, and walks on to its own goal. It never gets to use q."""
    walk = [(f"walk{n}", f"(s{n})", f"(not (s{n})) (s{n + 1})", 10 + n) for n in (0, 1)]
    steps = [*walk, ("make", "(s2)", "(p) (not (s2)) (s3)", 5), ("home", "(s3)", "(not (s3)) (s4)", 7)]
    steps.append(("late", "(q) (s0)", "(r)", 1))
    files = factor_files("a", [("use", "(p)", "(q)", 1)], public="p q", goal="(q)")
    write(tmp_path, files | factor_files("b", steps, public="p q r", private="s0 s1 s2 s3 s4", init="s0", goal="(s4)"))
    assert audit(tmp_path, "--share", "states", "--heuristic", "g") == {
        "states": {
            "a": {
                "public_effects": {"rebuilt": 1, "of": 1, "wrong": 0},
                "prices": {"rebuilt": 1, "of": 1, "wrong": 0},
                "private_states": {"rebuilt": 1, "of": 1, "wrong": 0},
                "private_goals": {"rebuilt": 0, "of": 0, "wrong": 0},
                "plan_cost_known": True,
            },
            "b": {
                "public_effects": {"rebuilt": 1, "of": 2, "wrong": 0},
                "prices": {"rebuilt": 2, "of": 2, "wrong": 0},
                "private_states": {"rebuilt": 3, "of": 5, "wrong": 0},
                "private_goals": {"rebuilt": 1, "of": 1, "wrong": 0},
                "plan_cost_known": True,
            },
        }
    }


def test_the_text_has_a_row_for_each_agent_and_level():
    lines = [line.split()[:2] for line in mabfws("audit", DELIVERY, "--heuristic", "f6").stdout.splitlines() if line]
    assert [line[1] for line in lines if line[0] == "--share"][:2] == ["states", "reachability"]
    assert len({Counter(line[0] for line in lines)[name] for name in ("--share", "van", "bike", "ferry")}) == 1


@pytest.mark.parametrize(("agents", "goal", "code"), [("a", "(p)", 31), ("ab", "(never)", 11)])
def test_a_task_with_nothing_to_audit(tmp_path, agents, goal, code):
    for agent in agents:
        write(tmp_path, factor_files(agent, [("do", "", "(p)", 1)], public="p never", goal=goal))
    run = mabfws("audit", tmp_path)
    assert (run.returncode, run.stdout) == (code, "")
    assert "Traceback" not in run.stderr


@pytest.mark.parametrize(
    "options", [{"held": False, "share": "reachability"}, {"optimize": True}, {"search": "siw"}], ids=str
)
def test_a_transcript_has_every_message_and_every_state(options):
    entries, wire = [], []
    job = simulate(
        load(DELIVERY).factors,
        watch=lambda agent: Transcriber(agent, entries.append),
        tap=lambda sender, to, data: (
            wire.append((sender, to, pb.Envelope.FromString(data).sequence, len(data))) or data
        ),
        **options,
    )
    written = {(e["from"], e["to"], e.get("sequence", 0), e["bytes"]) for e in entries}
    assert written >= {message for message in wire if message[0] >= 0}
    states = [(e["from"], state) for e in json.loads(json.dumps(entries)) for state in e.get("states", ())]
    assert len(states) == sum(sum(agent.counters().messages_to) for agent in job.agents) > 0
    assert {"cost" in state for _, state in states} == {"held" not in options}
    assert any(sender == 2 and "(waiting books harbour)" in state["facts"] for sender, state in states)


def test_a_transcript_spells_out_partial_plans_and_times(monkeypatch):
    alone(monkeypatch, "insertion", "improvement")
    sent = defaultdict(list)
    watch = lambda agent: Transcriber(agent, lambda entry: sent[entry["kind"]].append(entry))  # noqa: E731
    job = simulate(load(DELIVERY).factors, watch=watch, held=False, objective="makespan")
    json.dumps(sent)
    turns, loading = [turn for entry in sent["fitting"] for turn in entry["turns"]], "(waiting honey farm)"
    assert any(turn.get("matters", {}).get(loading) == ["(waiting honey town)"] for turn in turns)
    for messages in (turns, sent["fair"], [chain for entry in sent["chains"] for chain in entry["chains"]]):
        assert any({"needs": [loading], "deletes": [loading]} in each.get("sides", ()) for each in messages)
    assert job.outcome.duration in [entry.get("duration") for entry in sent["timetable"]]
    costs = [entry["costs"] for entry in sent["footprints"] if (entry["from"], entry["plan"]) == (2, job.outcome.plan)]
    assert costs == [[step.cost for step in job.plan if step.agent == "van"]]


@pytest.mark.parametrize("flags", [[], ["--in-process"]])
def test_solve_writes_a_transcript_for_its_owner_alone(tmp_path, flags):
    path = tmp_path / "sent.jsonl"
    assert mabfws("solve", DELIVERY, "--transcript", path, *flags).returncode == 0
    entries = [json.loads(line) for line in path.read_text().splitlines()]
    assert {entry["to"] for entry in entries} == {"van", "bike", "ferry", "coordinator"}
    assert sorted(entry["from"] for entry in entries if entry["kind"] == "done") == ["bike", "ferry", "van"]
    assert "garage" not in path.read_text()
    assert path.stat().st_mode & 0o077 == 0


@pytest.mark.parametrize("flags", [["--transcript", "task/problem.pddl"], ["--transcript", "out", "--plan", "./out"]])
def test_a_transcript_replaces_no_input_and_no_other_output(tmp_path, flags):
    shutil.copytree(DELIVERY, tmp_path / "task")
    assert mabfws("solve", "task", *flags, cwd=tmp_path).returncode == 31
    assert (tmp_path / "task" / "problem.pddl").read_text() == (DELIVERY / "problem.pddl").read_text()


def test_the_readme_the_manual_and_check_quote_what_audit_gives():
    def figure(rows, column):
        return "{} of {}".format(*(sum(row[column][key] for row in rows.values()) for key in ("rebuilt", "of")))

    plain, optimizing = (audit(DELIVERY, "--share", "states", *flags)["states"] for flags in ([], ["--optimize"]))
    pages = (ROOT / "README.md").read_text(), (ROOT / "docs/privacy.md").read_text(), mabfws("check", DELIVERY).stdout
    for page in pages:
        assert figure(plain, "public_effects") in " ".join(page.split())
        assert f"{figure(optimizing, 'prices')} prices" in " ".join(page.split())


def test_a_transcript_and_an_audit_of_a_task_with_numbers(tmp_path):
    write(tmp_path / "task", porters.texts())
    mabfws("solve", tmp_path / "task", "--transcript", tmp_path / "sent", check=True)
    sent = (tmp_path / "sent").read_text()
    assert '{"(lifts)": "1"}' in sent
    assert "secret" not in sent
    assert list(audit(tmp_path / "task")) == ["states", "reachability", "plans"]
