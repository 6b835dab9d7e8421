"""`mabfws simulate --day`, as a user calls it."""

import json
from statistics import fmean

import pytest
from support import ROOT

from mabfws._cli import main

SITE, DAY = ROOT / "examples" / "site", ROOT / "examples" / "site-day.json"


def test_the_figures_of_a_day_are_those_of_its_steps(capsys):
    assert main(["simulate", str(SITE), "--day", str(DAY), "--objective", "flow", "--failures", "0", "--json"]) == 0
    run = json.loads(capsys.readouterr().out)
    given = {
        name: each.get("release", each["at"])
        for each in json.loads(DAY.read_text())
        for name in each.get("objects", ())
    }
    ends = {each["step"].split()[2]: each["ended"] for each in run["happened"] if each["step"].startswith("(deliver ")}
    assert "order15" not in ends and run["day"]["orders"] == run["day"]["done"] == len(ends) == 15
    leads = [ended - given.get(name, 0) for name, ended in ends.items()]
    assert run["day"]["mean_lead_time"] == pytest.approx(fmean(leads), abs=1)
    assert run["day"]["on_time"] == (ends["order12"] <= 900) + (ends["order16"] <= 1400)
    assert not any(301 < each["began"] < 600 and " cart2 " in each["step"] for each in run["happened"])
    causes = [cause for repair in run["repairs"] for cause in repair["causes"]]
    assert {"cart took out cart2", "cart brought back cart2"} <= set(causes)


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("{}", "must be a list of changes"),
        ("[{", "day.json"),
        ('[{"goals": ["(delivered order1)"]}]', "change 1: must be an object, with its time in 'at'"),
        ('[{"at": 1}, {"at": -1}]', "change 2: 'at' must be a time"),
        ('[{"at": 1, "goal": "(delivered order1)"}]', "unknown key 'goal'"),
        ('[{"at": 1, "goals": [7]}]', "change 1: facts and goals are strings"),
        ('[{"at": 1, "goals": ["(delivered nothing)"]}]', "change 1: "),
        ('[{"at": 1, "agent": "nobody", "vehicles_out": ["cart1"]}]', "change 1: "),
        ('[{"at": 1, "goals": ["(delivered order1)"], "release": 9, "deadline": 3}]', "before the release time"),
    ],
)
def test_a_bad_day_is_named(text, error, tmp_path, capsys):
    (tmp_path / "day.json").write_text(text)
    assert main(["simulate", str(SITE), "--day", str(tmp_path / "day.json"), "--objective", "flow"]) == 31
    assert error in capsys.readouterr().err
