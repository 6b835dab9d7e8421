from support import ROOT

from mabfws._pddl.loading import load
from mabfws._recognition.fleet import Fleet
from mabfws._recognition.structure import read_structure
from mabfws._recognition.symmetry import Targets


def test_swapping_orders_gives_the_targets_that_the_fleet_does_with_fewer_questions(monkeypatch):
    spared = 0
    for example in ("couriers", "site"):
        for factor in load(ROOT / "examples" / example).factors:
            fleet, asked = Fleet(read_structure(factor)), []
            stages = {later for start in fleet.starts for later in (start.stage, *fleet.targets(start.stage))}
            expected = {stage: set(fleet.targets(stage)) for stage in stages}
            monkeypatch.setattr(fleet, "targets", lambda s, ask=fleet.targets, asked=asked: asked.append(s) or ask(s))
            targets = Targets(fleet)
            assert {stage: set(targets(stage)) for stage in stages} == expected
            spared += len(stages) - len(asked)
    assert spared
