"""`mabfws audit` for a level at which a task in PDDL is planned as routing."""

from collections.abc import Iterator
from typing import NamedTuple

from mabfws._audit.fleet.trades import ROLES
from mabfws._audit.recording import Recording
from mabfws._audit.routed.scoring import Exposure, exposures
from mabfws._cli.audit_fleets import brackets_as_json, price_table
from mabfws._cli.columns import aligned
from mabfws._errors import Status

_COLUMNS = ("durations", "trips", "vehicles")
LEGEND = """\
Where the job is routed, each figure is what a peer rebuilt by simple means. With --optimize it gets more.
  durations  the distinct ones of its moves and handlings, or of each request on its machines, to a hundredth
  trips      the pairs of public locks or hubs for which a peer got the exact time of its way between them
  vehicles   how many a peer saw at work at once
  price      how far the true prices that fit all the swaps reach from their middle: for a partner, a judge, and one
             owner as both. Each was granted the geometry of every swap. Where only time counts, there is no price"""


class RoutedAudit(NamedTuple):
    share: str
    status: Status
    tables: int
    timetables: int
    agents: list[Exposure]

    @staticmethod
    def of(share: str, recording: Recording) -> "RoutedAudit":
        counts = recording.trades.tables, len(recording.told[0].timetables)
        return RoutedAudit(share, recording.outcome.status, *counts, list(exposures(recording)))

    def as_json(self) -> dict[str, object]:
        figures = {"routed": True, "tables": self.tables, "timetables": self.timetables}
        return {"share": self.share, "status": self.status, **figures, "agents": list(map(_as_json, self.agents))}

    def lines(self) -> Iterator[str]:
        counts = f"tables of swaps: {self.tables:,}, timetables: {self.timetables:,}"
        yield f"--share {self.share} ({self.status}, routed; {counts})"
        columns = [name for name in _COLUMNS if any(getattr(each, name) for each in self.agents)]
        rows = ([each.agent, *(str(getattr(each, name) or "") for name in columns)] for each in self.agents)
        yield from aligned([["agent", *columns], *rows])
        yield ""
        if prices := [row for each in self.agents for row in each.prices]:
            yield from price_table(prices, "agent", ROLES)
            yield ""


def _as_json(exposure: Exposure) -> dict[str, object]:
    shares = {name: (share := getattr(exposure, name)) and share._asdict() for name in _COLUMNS}
    prices = {row.price: {"blur": row.blur, **brackets_as_json(row)} for row in exposure.prices}
    return {"agent": exposure.agent, **shares, "rate": None, "charge": None} | prices
