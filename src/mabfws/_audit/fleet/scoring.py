"""From what each curious party found out to the tightest bracket on each owner's true prices."""

from collections.abc import Iterator, Mapping
from math import fsum
from typing import NamedTuple

from mabfws._audit.fleet.brackets import Bracket
from mabfws._audit.fleet.recording import Recording
from mabfws._audit.fleet.totals import Price, cost_terms, gain_terms, narrowed
from mabfws._errors import MabfwsError
from mabfws._fleet.model import Owner
from mabfws._privacy.trading_clauses import TRUE_PRICES

ROLES = ("partner", "judge", "both")
_KINDS = {"rate": ("time", "distance"), "charge": ("charge",)}
_ROUNDING = 1e-9

_Found = dict[Price, Bracket]  # by one party
_Blurred = Mapping[int, tuple[Bracket, Bracket]]  # by owner: its rate and its charge


class Exposure(NamedTuple):
    owner: str
    price: str  # rate or charge
    blur: float
    brackets: dict[str, Bracket]  # by role, and then by what is told beside the trades


def exposures(recording: Recording) -> Iterator[Exposure]:
    """An owner has none for a price that is zero on all its vehicles."""
    found = _findings(recording)
    for role, parties in found.items():
        if any(not b.low - _ROUNDING <= 1 <= b.high + _ROUNDING for party in parties for b in party.values()):
            raise MabfwsError(f"the audit is at fault: a bracket of the role '{role}' leaves out the true price")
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
    everyone = range(len(recording.owners))

    def unblurred(blurred: _Blurred) -> _Found:
        return {
            (owner, kind): pair[kind == "charge"].unblurred(
                getattr(recording.agents[owner].blur, kind), _blur_of(recording, owner)
            )
            for owner, pair in blurred.items()
            for kind in _kinds_of(recording.owners[owner])
        }

    both = [unblurred(_as_both(recording, me)) for me in everyone]
    return {
        "partner": [unblurred(_as_partner(recording, me)) for me in everyone],
        "judge": [unblurred(_as_judge(recording, me)) for me in list(recording.judges)],
        "both": both,
        **_with_amounts(recording, both),
    }


def _as_partner(recording: Recording, me: int) -> _Blurred:
    return {other: recording.partners[me, other].brackets() for other in range(len(recording.owners)) if other != me}


def _as_judge(recording: Recording, me: int) -> _Blurred:
    judge = recording.judges[me]
    nothing = {other: (Bracket(), Bracket()) for other in range(len(recording.owners)) if other != me}
    return _with_factor(recording, me, nothing, judge.factor)


def _as_both(recording: Recording, me: int) -> _Blurred:
    """As a judge it links the others' prices, so what it learns of one as a partner holds for all."""
    judge, blurred = recording.judges[me], _as_partner(recording, me)
    factor = judge.factor
    for other, pair in blurred.items():
        if all(shows := judge.shows(other)):
            factor &= recording.partners[me, other].in_proportion()
        elif any(shows):
            factor &= pair[shows.index(True)]
    return _with_factor(recording, me, blurred, factor)


def _with_factor(recording: Recording, me: int, blurred: _Blurred, factor: Bracket) -> _Blurred:
    shows = recording.judges[me].shows
    return {
        other: (factor if shows(other)[0] else rate, factor if shows(other)[1] else charge)
        for other, (rate, charge) in blurred.items()
    }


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
