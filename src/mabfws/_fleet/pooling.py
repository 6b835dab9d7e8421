"""The checks of several owners' models together, where one party holds them all."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from mabfws._errors import InputError
from mabfws._fleet.checks import Draft, checked, dimensions_in
from mabfws._fleet.model import Order, Owner, amounts_of, stops_of
from mabfws._fleet.places import Places, has_all_coordinates
from mabfws._fleet.requests import offered_request, order_id
from mabfws._fleet.task import FleetTask
from mabfws._fleet.values import is_on_earth
from mabfws._pddl import limits
from mabfws._pddl.syntax import count
from mabfws._routes import OrderId

_FEW_MODELS = 4


def pooled(drafts: Sequence[Draft], warnings: Sequence[str] = ()) -> FleetTask:
    if len(drafts) > limits.AGENTS:
        raise InputError(f"{len(drafts):,} owners, and the limit is {limits.AGENTS:,}")
    drafts = sorted(map(checked, drafts), key=lambda draft: draft.owner.name)
    _check_names(drafts)
    _check_common(drafts)
    found = [*warnings, *_own_warnings(drafts)]
    if len(drafts) > 1:
        found += [*_check_dimensions(drafts), *_unpooled(drafts), *_foreign_places(drafts)]
    if not any(draft.owner.orders for draft in drafts):
        found.append("there are no orders")
    return FleetTask(tuple(draft.owner for draft in drafts), tuple(dict.fromkeys(found)))


def _own_warnings(drafts: Sequence[Draft]) -> Iterator[str]:
    """One that many models get is given once."""
    sources = defaultdict(list)
    for draft in drafts:
        for warning in draft.warnings:
            sources[warning.removeprefix(f"{draft.source}: ")].append(warning)
    for text, same in sources.items():
        first = same[0].removesuffix(f": {text}")
        is_many = len(same) > _FEW_MODELS and first != text
        yield from [f"{first} and {len(same) - 1} more: {text}"] if is_many else same


def _check_names(drafts: Sequence[Draft]) -> None:
    first: dict[str, Draft] = {}
    for draft in drafts:
        if (other := first.setdefault(draft.owner.name.casefold(), draft)) is not draft:
            raise InputError(f"{other.source} and {draft.source}: two models of the owner '{draft.owner.name}'")


def _terms(order: Order) -> dict[str, object]:
    """What all who list an order must agree on, by VROOM's keys. An amount that is left out is zero."""
    terms: dict[str, object] = {"priority": order.priority, "skills": sorted(order.skills, key=repr)}
    terms |= {name: list(amount) if any(amount) else [] for name, amount in amounts_of(order).items()}
    for name, stop in stops_of(order).items():
        own: dict[str, object] = {"id": stop.id, "location": stop.location and list(stop.location)}
        own |= {"setup": stop.setup, "service": stop.service, "time_windows": list(map(list, stop.windows))}
        terms |= {f"{name}.{key}".removeprefix("stop."): value for key, value in own.items()}
    return terms


def _check_common(drafts: Sequence[Draft]) -> None:
    first: dict[tuple[OrderId, str], tuple[object, str]] = {}
    for draft in drafts:
        for order in (order for order in draft.owner.orders if order.sharing == "common"):
            name = order_id(order, draft.owner)
            for key, value in _terms(order).items():
                if value is not None and (said := first.setdefault((name, key), (value, draft.source)))[0] != value:
                    raise InputError(
                        f"{said[1]} and {draft.source} disagree about the common {name}: "
                        f"its {key} is {said[0]} in the first, and {value} in the second"
                    )


def _check_dimensions(drafts: Sequence[Draft]) -> Iterator[str]:
    listers = defaultdict(list)
    for draft in drafts:
        for order in draft.owner.orders:
            if order.sharing == "common" and _has_goods(order):
                listers[order_id(order, draft.owner)].append(draft)
    offering = [d for d in drafts if any(o.sharing == "offered" and _has_goods(o) for o in d.owner.orders)]
    sizes = {draft.source: dimensions_in(draft.owner) for draft in drafts}
    carriers = [draft for draft in drafts if draft.owner.vehicles]
    for giver, *takers in (*listers.values(), *([giver, *carriers] for giver in offering)):
        for taker in takers:
            if not sizes[taker.source]:
                yield f"{taker.source}: its vehicles have no capacity, so they take no offered order that has goods"
            elif sizes[taker.source] != sizes[giver.source]:
                raise InputError(
                    f"{giver.source} and {taker.source} pool orders, but amounts have "
                    f"{count(sizes[giver.source], 'dimension')} in the first and {sizes[taker.source]} in the second"
                )


def _has_goods(order: Order) -> bool:
    return any(map(any, amounts_of(order).values()))


def _unpooled(drafts: Sequence[Draft]) -> Iterator[str]:
    sources = defaultdict(list)
    for draft in drafts:
        for order in draft.owner.orders:
            terms = _terms(order)
            sources[order_id(order, draft.owner)[:2], str(terms)].append((draft.source, order.sharing))
    sharings = [[sharing for _, sharing in listed] for listed in sources.values()]
    if not any("offered" in kinds or kinds.count("common") > 1 for kinds in sharings):
        yield (
            f"the {len(drafts)} owners have nothing to pool, so each plans alone; set 'sharing' to 'offered' for "
            "orders that others may take, or to 'common' for those that several list"
        )
    twice = [(key, listed) for key, listed in sources.items() if len(listed) > 1 and "private" in dict(listed).values()]
    if twice:
        ((kind, number), _), listed = twice[0]
        more = f", as {'does' if len(twice) == 2 else 'do'} {count(len(twice) - 1, 'other order')}" * (len(twice) > 1)
        yield (
            f"{kind} {number} looks the same in {' and '.join(source for source, _ in listed)}{more}. A private order "
            "is served by each owner who lists it; if it is one order, set 'sharing' to 'common' in all"
        )


def _foreign_places(drafts: Sequence[Draft]) -> Iterator[str]:
    offers = {draft.source: _offered_places(draft.owner) for draft in drafts}
    for draft in (draft for draft in drafts if draft.owner.vehicles):
        owner, places = draft.owner, Places(draft.owner)
        for source, locations in offers.items():
            lacking = [at for at in locations if (place := places.of(None, at)) and place.row is None]
            if source == draft.source or not lacking:
                continue
            lack = f"{draft.source}: its matrices lack places of offered orders"
            if owner.matrices and not has_all_coordinates(owner):
                yield f"{lack}, and not all its own places have coordinates, so it cannot take those orders"
            elif not all(map(is_on_earth, lacking)):
                raise InputError(f"{source}: offers orders at places that {draft.source} lacks and are not on Earth")
            elif owner.matrices:
                yield f"{lack}, so travel to and from those is by great-circle distance at {owner.speed:g} km/h"


def _offered_places(owner: Owner) -> set[tuple[float, float]]:
    requests = (offered_request(order, owner) for order in owner.orders if order.sharing == "offered")
    return {call.stop.location for request in requests for call in request.calls if call.stop.location}
