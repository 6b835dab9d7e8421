"""The shipped Prometheus files, checked by promtool. test_compose.py runs them against a real job."""

import shutil
from pathlib import Path

import pytest
import yaml
from deploy.containers import require, run
from support import ROOT

MONITORING = ROOT / "monitoring"
CASES = Path(__file__).with_name("alerts_test.yml")


@pytest.mark.parametrize(
    "words",
    [
        ["check", "config", "--syntax-only", MONITORING / "prometheus.yml"],  # its certificates are in the container
        ["check", "rules", "--lint-fatal", MONITORING / "alerts.yml"],
        ["test", "rules", CASES],
    ],
    ids=["config", "rules", "cases"],
)
def test_promtool_accepts(words):
    require(shutil.which("promtool"), "promtool")
    assert "SUCCESS" in run("promtool", *words)


def test_every_alert_has_a_quiet_case_and_a_firing_one():
    (group,) = yaml.safe_load((MONITORING / "alerts.yml").read_text())["groups"]
    cases = [case for test in yaml.safe_load(CASES.read_text())["tests"] for case in test["alert_rule_test"]]
    covered = {(case["alertname"], "exp_alerts" in case) for case in cases}
    assert covered == {(rule["alert"], firing) for rule in group["rules"] for firing in (False, True)}
