"""Tasks that can be planned, but not carried out."""

import market
import pytest
from jobs import factor_files, task_of
from mabfws_agent.executions import Executions
from mabfws_agent.job_store import JobStore
from mabfws_agent.modes import OwnerMode, UnsuitedError
from mabfws_agent.source import Source
from relay import write

import mabfws
from mabfws._cli import main
from mabfws._privacy.policy import Consent
from mabfws.v1 import agent_pb2


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("constraints", "(:metric", "(:constraints (sometime (p))) (:metric"),
        ("preferences", "(:goal (and", "(:goal (and (preference (p))"),
        ("preferences", ":precondition (and", ":precondition (and (preference (p))"),
        ("a metric that steps may improve", "increase", "decrease"),
    ],
)
def test_execute_names_the_feature_and_stores_nothing(name, old, new, tmp_path):
    files = factor_files("ann", [("go", "", "(p)", 1)], public="p", init="", goal="(p)")
    task = task_of({file: text.replace(old, new) for file, text in files.items()})
    with pytest.raises(
        mabfws.UnsupportedError, match=f"execute takes a task with {name} only if it is routing; for .ann., "
    ):
        mabfws.execute(task, on_step=print, has_run=print, state=tmp_path / "state")
    assert not (tmp_path / "state").exists()


def test_a_preference_is_refused_as_a_new_goal():
    task, control = task_of(factor_files("ann", [("go", "", "(p)", 1)], public="p q", goal="(p)")), mabfws.Control()
    change = mabfws.Change(goals=["(preference (q))"])
    with pytest.raises(mabfws.InputError, match="takes no preferences"):
        mabfws.execute(task, on_step=lambda _: control.amend(change, "ann"), control=control)


def test_simulate_exits_34(tmp_path, capsys):
    write(tmp_path, market.texts())
    assert main(["simulate", str(tmp_path)]) == 34
    assert "simulate takes a task with timed literals only if" in capsys.readouterr().err


def test_an_owner_refuses_before_it_stores_the_job_and_does_not_say_what_its_model_has(tmp_path):
    source, store = Source("ann", tuple(write(tmp_path, market.texts())[:2])), JobStore(tmp_path / "state", 10)
    mode = OwnerMode("ann", source, frozenset("*"), Consent("reachability"), store, Executions("ann", source, store))
    with pytest.raises(UnsuitedError, match="timed literals, constraints, preferences and") as refusal:
        mode.accept("attempt", agent_pb2.Assignment(job="job", executes_as=0))
    assert (refusal.value.status.exit_code, store.get("job")) == (34, None)
