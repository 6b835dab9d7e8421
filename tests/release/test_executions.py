"""Executions that the second release stored go on. An agent's entries are the same in the services."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from mabfws import Change, Control, Status, execute

STORED = Path(__file__).parent / "executions"


@pytest.fixture(autouse=True, params=[10**9, -(10**9)], ids=["whole", "cut at once"])
def cut_bytes(request, monkeypatch):
    monkeypatch.setattr("mabfws._execution.state.CUT_BYTES", request.param)


def go_on(story, folder, change=None):
    """The change comes as the step in doubt is asked about, which ran."""
    with closing(sqlite3.connect(folder / "execution.sqlite")) as database:
        database.executescript((STORED / f"{story}.sql").read_text())
    control, asked, steps = Control(), [], []

    def has_run(step):
        asked.append(step)
        assert [state.has_news() for state in control._execution.states] == [story != "counted", False]
        if change:
            control.amend(change)
        return True

    run = execute(STORED / "task.pddl", on_step=steps.append, has_run=has_run, control=control, state=folder)
    assert (run.status, len(asked)) == (Status.SOLVED, 1)
    return [" ".join((step.action, *step.arguments)) for step in (*asked, *steps)], control._execution.states


def test_changes_that_were_waiting_count(tmp_path):
    steps, states = go_on("waiting", tmp_path)
    assert sorted(steps) == ["eat bob", "warm-up bob", "work bob one", "work bob three"]
    assert all(state.belief.believes(("", ("due", "two")), False) for state in states)


def test_a_value_that_stayed_with_its_owner_is_told_before_the_first_planning_needs_it(tmp_path):
    assert "coat bob two" in go_on("split", tmp_path)[0]


def test_a_value_that_stayed_with_its_owner_reaches_all_and_no_step_runs_again(tmp_path):
    steps, _ = go_on("counted", tmp_path, Change(facts="(bare two)", goals="(painted two)"))
    assert steps == ["work bob one", "coat bob two"]
    # Old and new entries in one record.
    again = execute(STORED / "task.pddl", on_step=lambda _: 1 / 0, has_run=lambda _: 1 / 0, state=tmp_path)
    assert again.status is Status.SOLVED
