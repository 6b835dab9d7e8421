"""From what each curious party found out to the tightest bracket on each owner's true prices."""

from collections.abc import Iterator
from math import fsum
from typing import NamedTuple

from mabfws._audit.fleet.brackets import Bracket
from mabfws._audit.fleet.recording import Recording
from mabfws._audit.fleet.totals import Price, cost_terms, gain_terms, narrowed
from mabfws._audit.fleet.trades import Blurred, check_holds_truth
from mabfws._fleet.model import Owner
from mabfws._privacy.trading_clauses import TRUE_PRICES

_KINDS = {"rate": ("time", "distance"), "charge": ("charge",)}

_Found = dict[Price, Bracket]  # by one party


class Exposure(NamedTuple):
    owner: str
    price: str  # rate or charge
    blur: float
    brackets: dict[str, Bracket]  # by role, and then by what is told beside the trades


def exposures(recording: Recording) -> Iterator[Exposure]:
    """An owner has none for a price that is zero on all its vehicles."""
    found = _findings(recording)
    for role, parties in found.items():
        for party in parties:
            for bracket in party.values():
                check_holds_truth(bracket, role)
    for number, owner in enumerate(recording.owners):
        for name, kinds in _KINDS.items():
            if prices := [(number, kind) for kind in kinds if kind in _kinds_of(owner)]:
                tightest = {role: _tightest(parties, prices) for role, parties in found.items()}
                yield Exposure(owner.name, name, _blur_of(recording, number), tightest)


def _tightest(parties: list[_Found], prices: list[Price]) -> Bracket:
    brackets = (party[price] for party in parties for price in prices if price in party)
    return min(brackets, key=lambda bracket: bracket.percent, default=Bracket())


def _kinds_of(owner: Owner) -> list[str]:
    has_costs = any(matrix.costs is not None for matrix in owner.matrices.values())
    amounts = {"charge": "fixed", "time": "per_hour", "distance": "per_km"}
    kinds = [kind for kind, field in amounts.items() if any(getattr(vehicle, field) for vehicle in owner.vehicles)]
    return kinds + ["time"] * (has_costs and "time" not in kinds)


def _blur_of(recording: Recording, number: int) -> float:
    return 0 if recording.agents[number].policy.allows(TRUE_PRICES) else recording.owners[number].blur


def _findings(recording: Recording) -> dict[str, list[_Found]]:
    def unblurred(blurred: Blurred) -> _Found:
        return {
            (owner, kind): pair[kind == "charge"].unblurred(
                getattr(recording.agents[owner].blur, kind), _blur_of(recording, owner)
            )
            for owner, pair in blurred.items()
            for kind in _kinds_of(recording.owners[owner])
        }

    found = {role: list(map(unblurred, parties)) for role, parties in recording.trades.findings().items()}
    return found | _with_amounts(recording, found["both"])


def _with_amounts(recording: Recording, both: list[_Found]) -> dict[str, list[_Found]]:
    plans = [[part for _, part in sorted(parts.items())] for parts in recording.parts]
    each = list(zip(range(len(plans)), recording.owners, plans, strict=True))
    found = {}
    if (total := recording.outcome.cost) is not None:
        costs = {price: size for n, owner, parts in each for price, size in cost_terms(n, owner, parts[-1]).items()}
        found["total"] = [narrowed(party, costs, total) for party in both]
    if any(parts[-1].settlement for parts in plans):
        gains = [gain_terms(*one) for one in each]
        saving = {price: size for gain in gains for price, size in gain.items()}
        found["saving"] = [narrowed(party, saving, fsum(saving.values())) for party in both]
        found["gains"] = both
        for gain in gains:
            found["gains"] = [narrowed(party, gain, fsum(gain.values())) for party in found["gains"]]
    return found
