"""What `mabfws audit` and `--transcript` make of the timeline search."""

import json
from collections import defaultdict

import pytest
from jobs import simulate
from secret_shifts import calling, door, everything, factors
from support import EXAMPLES, ROOT

from mabfws import Options
from mabfws._audit.recording import record
from mabfws._audit.scoring import TimeShare, exposures
from mabfws._cli import main
from mabfws._options import SEARCH_SHARES
from mabfws._protocol.transcript.transcriber import Transcriber

SHIFTS = EXAMPLES / "shifts"


def transcript(files, **options):
    sent = defaultdict(list)
    watch = lambda agent: Transcriber(agent, lambda entry: sent[entry["kind"]].append(entry))  # noqa: E731
    simulate(factors(files), watch=watch, held=False, **options)
    assert "secret" not in json.dumps(sent)
    return sent


def test_a_transcript_spells_out_timelines():
    sent = transcript(everything())
    last = sent["order"][-1]["timeline"]
    assert (last["end"], last["cost"], last["penalty"], last["values"]) == (20, 7, 11, {"(trips)": "1"})
    assert last["stamps"]["(trips)"] == {"read": 11.002, "added_to": 13.002}
    assert "(inside)" in last["facts"] and len(last["tokens"]) == 2
    timelines = [timeline for entry in sent["timelines"] for timeline in entry["timelines"]]
    assert [{"agent": 0, "fact": "(open)", "changes_by": 20}] in [timeline.get("holds") for timeline in timelines]
    assert {entry["state"] for entry in sent["trace"]} <= {handle for each in timelines for handle in each["handles"]}


def test_at_states_a_transcript_has_two_times():
    last = transcript(everything(), share="states")["order"][-1]["timeline"]
    assert (last["end"], last["latest"], last["penalty"]) == (20, 20, 1)
    assert not {"stamps", "cost", "public"} & last.keys()


def test_a_transcript_names_the_facts_of_the_layout_after_a_restart():
    sent = transcript(calling())
    assert ["(called)" in entry["facts"] for entry in sent["layout"]] == [False, True]
    assert sent["order"][-1]["timeline"]["stamps"]["(inside)"] == {"changed": 5.002}


def audited(files, **options):
    models = factors(files)
    return list(exposures(record(models, Options(**options), 10), models))


@pytest.mark.parametrize(("share", "durations"), [("states", (0, 2, 1, 11)), ("reachability", (1, 2, 0, None))])
def test_the_figures_on_a_shift_that_can_be_worked_out_by_hand(share, durations):
    """`bob` walks from 8 to 11, and enters until 13. Only stamps show when that begins, and nothing shows the walk."""
    shift = door("(at 8 (secret-shift)) (at 40 (not (secret-shift)))", "(over all (secret-shift))")
    shift["domain-bob.pddl"] = shift["domain-bob.pddl"].replace("(< (trips) 2)", "(< (trips) 1)")
    _, bob = audited(shift, share=share)
    assert (bob.durations, bob.timed_literals[:2]) == (durations, (0, 2))


def test_a_step_that_waits_for_a_shift_gives_its_start_away():
    shift = door("(at 8 (secret-shift)) (at 15 (not (secret-shift)))")
    shift["domain-bob.pddl"] = shift["domain-bob.pddl"].replace("(over all (open))", "(over all (secret-shift))")
    assert audited(shift, share="reachability")[1].timed_literals == TimeShare(1, 2, 1, 5)


@pytest.mark.parametrize("share", ["states", "reachability"])
def test_a_constraint_that_names_a_shift_beside_a_public_fact_gives_both_its_times_away(share):
    rule = "(:constraints (sometime (and (inside) (secret-shift))))"
    _, bob = audited(door("(at 1 (secret-shift)) (at 40 (not (secret-shift)))", wishes=("", rule)), share=share)
    assert bob.timed_literals[:2] == (2, 2)


def test_a_job_that_restarts_is_audited_from_there():
    recording = record(models := factors(door()), Options(), 10)
    assert sum(message.envelope.HasField("layout") for message in recording.messages) == 1
    ann, bob = exposures(recording, models)
    assert (ann.durations.rebuilt, ann.timed_literals.of, bob.prices) == (1, 0, (2, 2, 0))


def test_what_the_search_makes_up_is_no_effect_and_a_public_timed_literal_no_secret():
    _, bob = audited(everything())
    assert (bob.public_effects.rebuilt, bob.public_effects.of, bob.timed_literals.of) == (1, 1, 4)


def printed(capsys, *words):
    assert main(["audit", *map(str, words)]) == 0
    return capsys.readouterr().out


def test_the_manuals_figures_are_what_audit_gives(capsys):
    manual = (ROOT / "docs" / "privacy.md").read_text()
    for share in SEARCH_SHARES:
        (level,) = json.loads(printed(capsys, SHIFTS, "--json", "--share", share))["levels"]
        cells = [f"`{level['share']}`"]
        for column in ("durations", "timed_literals"):
            rebuilt, of, wrong = (sum(row[column][key] for row in level["agents"]) for key in TimeShare._fields[:3])
            cells += [f"{rebuilt} of {of}", str(wrong)]
        ends = [row["timed_literals"]["rest_within"] for row in level["agents"]]
        assert f"| {' | '.join(cells)} | {min(ends):.1f} to {max(ends):.1f} |" in manual
        assert all(row["plan_cost_known"] == (level["share"] == "plans") for row in level["agents"])


def test_only_a_task_with_timelines_has_figures_on_time(capsys):
    assert "timed literals" in printed(capsys, SHIFTS, "--share", "states")
    for flags in ([], ["--json"]):
        assert "durations" not in printed(capsys, EXAMPLES / "delivery", "--share", "states", *flags)
