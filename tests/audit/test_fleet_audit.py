"""The audit of blind trades."""

import itertools
import json
import math
import random
from types import SimpleNamespace

import pytest
from support import EXAMPLES

from mabfws._audit.fleet import recording
from mabfws._audit.fleet.brackets import Bracket
from mabfws._audit.fleet.judge import Judge
from mabfws._audit.fleet.partner import Partner
from mabfws._audit.fleet.tables import Half, Table
from mabfws._audit.fleet.totals import narrowed
from mabfws._cli import main
from mabfws._errors import Status
from mabfws._privacy.blinding import blind, entry_at, lowest_sum, private_bytes, seen_by_judge, shared_bytes
from mabfws._privacy.shared_secrets import Blur

CARRIERS = EXAMPLES / "carriers"


@pytest.fixture
def audit(monkeypatch, capsys):
    """The clock counts its readings, so that a job is the same on any machine."""
    clock = SimpleNamespace(monotonic=itertools.count(step=0.001).__next__)
    monkeypatch.setattr(recording, "time", clock)
    monkeypatch.setattr("mabfws._audit.fleet.trades.time", clock)

    def run(*arguments, exits=0):
        assert main(["audit", *map(str, arguments)]) == exits
        output = capsys.readouterr()
        return json.loads(output.out)["levels"] if "--json" in arguments else output.out + output.err

    return run


def couriers(folder, count):
    """Short routes, so that a round has many tables and takes little work."""
    dice = random.Random(1)
    for number in range(count):
        depot, *places = ([10 + dice.random() / 2, 50 + dice.random() / 3] for _ in range(13))
        costs = {"fixed": 600 + 200 * number, "per_hour": 3000 + 300 * number}
        vehicles = [{"id": n, "start": depot, "max_tasks": 3, "costs": costs} for n in range(8)]
        jobs = [{"id": n, "location": place} for n, place in enumerate(places)]
        model = {"sharing": "offered", "vehicles": vehicles, "jobs": jobs}
        (folder / f"owner{number}.json").write_text(json.dumps(model))
    return folder


def tables(count, charge=100):
    """Random ones, through the real blinding."""
    dice = random.Random(1)
    for _ in range(count):
        halves, shared, blinded = [], dice.randbytes(shared_bytes(24)), []
        bias = dice.choice((0, 1))  # pairs with the extreme ones, which tell a judge most
        for owner in (0, 1):
            charges = [0] + [charge * dice.choice((-1, 0, 0, 1)) for _ in range(15)]
            prices = [0] + [each + dice.uniform(-60, 200) for each in charges[1:]]
            halves.append(Half(owner, prices, charges))
            with_threshold = [dice.expovariate(0.01), *prices[1:]]
            blinded.append(blind(with_threshold, 24, shared, dice.randbytes(private_bytes(24)), bias, not owner))
        yield Table(tuple(halves), entry_at(lowest_sum(*blinded), shared), 2, seen_by_judge(*blinded))


def test_a_partner_and_a_judge_close_in_on_the_blurred_prices_and_never_pass_them():
    partner, judge, widths = Partner(), Judge(), []
    for table in tables(1000):
        partner.take(*table.halves, table.winner)
        judge.take(table)
        brackets = (*partner.brackets(), partner.in_proportion(), judge.factor)
        assert all(low <= 1 <= high for low, high in brackets)
        widths.append([bracket.percent for bracket in brackets])
    assert min(widths[0]) > 20
    assert max(widths[-1][:3]) < 2 and widths[-1][3] < 5


def test_a_charge_that_no_swap_changes_stays_unbounded():
    partner, judge = Partner(), Judge()
    for table in tables(200, charge=0):
        partner.take(*table.halves, table.winner)
        judge.take(table)
    rate, charge = partner.brackets()
    assert (rate.percent < 5, charge, judge.shows(1)) == (True, Bracket(), (True, False))


def test_an_amount_narrows_each_price_to_what_the_others_leave():
    brackets = {(1, "time"): Bracket(0.5, 2), (1, "charge"): Bracket(0.9, 1.2), (2, "time"): Bracket()}
    found = narrowed(brackets, {(0, "time"): 7000, (1, "time"): 1000, (1, "charge"): -2000}, 6000)
    assert [*found.values()] == [pytest.approx(b, abs=1e-4) for b in ((0.8, 1.4), (0.9, 1.2), (0, math.inf))]


def test_the_blur_is_what_keeps_prices_hidden(audit, tmp_path):
    trades, plans = audit(couriers(tmp_path, 3), "--json", "--time-limit", 0.6)
    assert [(level["share"], level["holds"]) for level in (trades, plans)] == [("trades", True), ("plans", False)]
    assert 5 <= trades["tightest_percent"] < 10
    assert min(owner["rate"]["partner"]["percent"] for owner in plans["owners"]) < 15
    for owner, price in itertools.product(trades["owners"] + plans["owners"], ("rate", "charge")):
        assert list(owner[price]) == ["partner", "judge", "both", "total"]
        assert all(each["low"] <= 1 <= (each["high"] or math.inf) for each in owner[price].values())


def test_with_two_owners_the_coordinator_judges_and_the_saving_is_the_others_gain(audit, tmp_path):
    (level,) = audit(couriers(tmp_path, 2), "--json", "--hide-costs", "--settle", "--time-limit", 0.3)
    for rate in (owner["rate"] for owner in level["owners"]):
        assert list(rate) == ["partner", "judge", "both", "saving", "gains"]
        assert rate["judge"]["high"] and rate["partner"] == rate["both"] and rate["saving"] == rate["gains"]
    assert any(owner["rate"]["saving"]["percent"] < owner["rate"]["both"]["percent"] for owner in level["owners"])


def test_an_agent_that_blurs_by_more_than_the_audit_allows_for_fails_it(audit, monkeypatch):
    monkeypatch.setattr(Blur, "of", lambda secret, percent: Blur(30, 30, 30))
    assert "leaves out the true price" in audit(
        CARRIERS, "--hide-costs", "--time-limit", 0.1, exits=Status.FAILED.exit_code
    )


def test_the_table_says_whether_the_promise_holds(audit):
    text = audit(CARRIERS, "--share", "trades", "--blur", 20, "--time-limit", 0.02)
    assert "east    rate     20%" in text and "tighter than +/-5%: holds." in text and "--share plans" not in text


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((CARRIERS / "east.json",), "two owners or more"),
        ((CARRIERS, "--share", "plans", "--hide-costs"), "nothing to audit"),
        ((CARRIERS, "--heuristic", "f6", "--share", "plans"), "for tasks in PDDL"),
        ((EXAMPLES / "delivery", "--blur", 3), "for fleet models"),
    ],
)
def test_what_cannot_be_audited_is_refused(audit, arguments, cause):
    assert cause in audit(*arguments, exits=31)
