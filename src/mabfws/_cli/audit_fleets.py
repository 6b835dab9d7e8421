"""`mabfws audit` for fleet models: how tightly curious parties can bracket each owner's rate and charge."""

import json
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from mabfws._audit.fleet.brackets import Bracket
from mabfws._audit.fleet.recording import Recording
from mabfws._audit.fleet.scoring import Exposure, exposures
from mabfws._audit.fleet.trades import ROLES
from mabfws._cli.columns import aligned
from mabfws._errors import InputError, Status
from mabfws._fleet.model import Owner
from mabfws._options import Options

_SAFE_PERCENT = 5
_LEGEND = """\
Each figure is the tightest bracket that any one party had after one simulated job: how far the true prices that fit
all that it saw reach from their middle. It was granted the geometry of every swap, and the size of each blur."""
_MEANINGS = {
    "partner": "an owner, from its own tables and from which swaps won",
    "judge": "from the blinded sums, if it is also granted which swap each belongs to",
    "both": "an owner who is partner and judge in turn",
    "total": "that owner, if it is also the client, which is told the true total cost",
    "saving": "that owner, with the whole saving, which follows from its payment",
    "gains": "that owner, if it is also the clearing party, which is told each owner's gain",
}


class _Audit(NamedTuple):
    share: str
    status: Status
    tables: int
    rows: list[Exposure]

    @property
    def tightest(self) -> float:
        return min((row.brackets[role].percent for row in self.rows for role in ROLES), default=math.inf)


def audit_fleets(owners: Sequence[Owner], levels: Sequence[Options], as_json: bool) -> None:
    if len(owners) < 2:
        raise InputError("an audit needs two owners or more: one alone has no peer to tell anything")
    audits = []
    for options in levels:
        recording = Recording(owners, options)
        audits.append(
            _Audit(options.share, recording.outcome.status, recording.trades.tables, list(exposures(recording)))
        )
    if as_json:
        print(json.dumps({"levels": list(map(_as_json, audits))}, indent=2, ensure_ascii=False))
        return
    used = {role for audit in audits for row in audit.rows for role in row.brackets}
    meanings = aligned([[role, meaning] for role, meaning in _MEANINGS.items() if role in used])
    print(*(line for audit in audits for line in _table(audit)), _LEGEND, *meanings, sep="\n")


def _finite(number: float) -> float | None:
    return round(number, 6) if number < math.inf else None


def brackets_as_json(row: Exposure) -> dict[str, object]:
    return {
        role: {"percent": _finite(bracket.percent), "low": _finite(bracket.low), "high": _finite(bracket.high)}
        for role, bracket in row.brackets.items()
    }


def _as_json(audit: _Audit) -> dict[str, object]:
    owners: dict[str, dict[str, object]] = {}
    for row in audit.rows:
        owner = owners.setdefault(row.owner, {"owner": row.owner, "blur": row.blur, "rate": None, "charge": None})
        owner[row.price] = brackets_as_json(row)
    figures = {"tightest_percent": _finite(audit.tightest), "holds": audit.tightest >= _SAFE_PERCENT}
    return {
        "share": audit.share,
        "status": audit.status,
        "tables": audit.tables,
        **figures,
        "owners": [*owners.values()],
    }


def _cell(bracket: Bracket) -> str:
    return f"+/-{bracket.percent:.1f}%" if bracket.percent < math.inf else "unbounded"


def price_table(prices: Sequence[Exposure], heading: str, roles: Iterable[str]) -> Iterable[str]:
    rows = [[row.owner, row.price, f"{row.blur:g}%", *map(_cell, row.brackets.values())] for row in prices]
    return aligned([[heading, "price", "blur", *roles], *rows])


def _table(audit: _Audit) -> Iterator[str]:
    yield f"--share {audit.share} ({audit.status}, {audit.tables:,} tables of swaps)"
    yield from price_table(audit.rows, "owner", audit.rows[0].brackets if audit.rows else ())
    verdict = "holds" if audit.tightest >= _SAFE_PERCENT else "does not hold"
    yield f"  No bracket of a partner, a judge or both is tighter than +/-{_SAFE_PERCENT}%: {verdict}."
    yield ""
