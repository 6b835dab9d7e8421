"""The checks of one owner's model, whether it comes from JSON, from CSV or from Python."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from mabfws._errors import InputError
from mabfws._fleet import values
from mabfws._fleet.model import Amount, Break, Job, Matrix, Owner, Shipment, Stop, Vehicle, amounts_of, stops_of
from mabfws._fleet.places import Place
from mabfws._fleet.requests import depot_for
from mabfws._fleet.values import BadValue, Path, each, optional
from mabfws._pddl.syntax import count, suggest


class Draft(NamedTuple):
    """An owner as it was written, with any value in any field."""

    owner: Owner
    source: str  # its file, for a message about the whole of it
    place: Callable[[Path], str]  # where a field was written
    warnings: tuple[str, ...] = ()


def checked(draft: Draft, is_whole: bool = True) -> Draft:
    """With tuples and sets in its fields, and its jobs before its shipments, as VROOM's format has them.

    Unless it `is_whole`, it has only orders, whose places are left unchecked.
    """
    try:
        owner = _one_of(Owner)(draft.owner)
        _check_ids(owner)
        _check_dimensions(owner)
        warnings = []
        if is_whole:
            warnings = _check_matrices(owner) if owner.matrices else _check_coordinates(owner)
            _check_offers(owner)
    except BadValue as fault:
        raise InputError(f"{draft.place(fault.path)}: {fault}") from None
    orders = tuple(sorted(owner.orders, key=lambda order: isinstance(order, Shipment)))
    owner = replace(owner, vehicles=tuple(map(_with_sorted_breaks, owner.vehicles)), orders=orders)
    return draft._replace(owner=owner, warnings=(*draft.warnings, *(f"{draft.source}: {text}" for text in warnings)))


def _with_sorted_breaks(vehicle: Vehicle) -> Vehicle:
    """By their first windows, as VROOM sorts them."""
    always = ((0, values.MOST_SECONDS),)
    return replace(vehicle, breaks=tuple(sorted(vehicle.breaks, key=lambda pause: (pause.windows or always)[0])))


def _one_of(*classes: type) -> Callable[[Any], Any]:
    def rule(item: Any) -> Any:
        if not (kind := next((kind for kind in classes if isinstance(item, kind)), None)):
            raise values.expected(" or ".join(kind.__name__ for kind in classes), item)
        return kind(**{name: values.within(name, check, getattr(item, name)) for name, check in _RULES[kind].items()})

    return rule


def _name(value: Any) -> str:
    name = str(values.identifier(values.text(value)))
    if name != name.strip() or name.startswith(".") or not set(name).isdisjoint("/\\"):
        raise values.expected("an owner's name that could be a file's", value)
    return name


def _matrices(value: Any) -> dict[str, Matrix]:
    if not isinstance(value, Mapping) or not all(type(p) is str and isinstance(m, Matrix) for p, m in value.items()):
        raise values.expected("a Matrix for each profile, such as {'car': Matrix(durations)}", value)
    return dict(value)


_ORDER = {
    "skills": values.skills,
    "priority": values.whole(100),
    "sharing": values.sharing,
    "penalty": optional(values.penalty),
}
_TASK = {"id": values.identifier, "windows": values.windows, "service": values.seconds, "description": values.text}
_RULES: dict[type, Mapping[str, Callable[[Any], Any]]] = {
    Stop: {**_TASK, "location": optional(values.location), "index": optional(values.natural), "setup": values.seconds},
    Job: {"stop": _one_of(Stop), "delivery": values.amount, "pickup": values.amount, **_ORDER},
    Shipment: {"pickup": _one_of(Stop), "delivery": _one_of(Stop), "amount": values.amount, **_ORDER},
    Break: {**_TASK, "max_load": optional(values.amount)},
    Vehicle: {
        "id": values.identifier,
        **dict.fromkeys(("start", "end"), optional(values.location)),
        **dict.fromkeys(("start_index", "end_index", "max_tasks", "max_distance"), optional(values.natural)),
        "capacity": values.amount,
        "skills": values.skills,
        "shift": optional(values.window),
        "breaks": each(_one_of(Break)),
        **dict.fromkeys(("fixed", "per_hour", "per_km"), values.price),
        "speed_factor": values.number(0.01, 5),
        "max_travel_time": optional(values.seconds),
        **dict.fromkeys(("profile", "description"), values.text),
    },
    Owner: {
        "name": _name,
        "vehicles": each(_one_of(Vehicle)),
        "orders": each(_one_of(Job, Shipment)),
        "matrices": _matrices,
        "speed": values.number(0.1, 2000, "km/h"),
        "blur": values.number(0, 50, "a percentage"),
    },
}


def _stops(owner: Owner) -> Iterator[tuple[Path, Stop]]:
    for number, order in enumerate(owner.orders):
        for name, stop in stops_of(order).items():
            yield ("orders", number, name), stop


def _check_ids(owner: Owner) -> None:
    def unique(kind: str, items: Iterable[tuple[Path, Stop | Vehicle | Break]]) -> None:
        seen = set()
        for path, item in items:
            if str(item.id) in seen:
                raise BadValue(f"an earlier {kind} has the id {item.id} too", *path, "id")
            seen.add(str(item.id))

    for name, kind in (("stop", "job"), ("pickup", "pickup"), ("delivery", "delivery")):
        unique(kind, ((path, stop) for path, stop in _stops(owner) if path[-1] == name))
    unique("vehicle", ((("vehicles", number), vehicle) for number, vehicle in enumerate(owner.vehicles)))
    for number, vehicle in enumerate(owner.vehicles):
        unique("break", ((("vehicles", number, "breaks", n), pause) for n, pause in enumerate(vehicle.breaks)))


def _amounts(owner: Owner) -> Iterator[tuple[Path, Amount]]:
    """But for those that an order leaves out."""
    for number, vehicle in enumerate(owner.vehicles):
        yield ("vehicles", number, "capacity"), vehicle.capacity
        for n, pause in enumerate(vehicle.breaks):
            if pause.max_load is not None:
                yield ("vehicles", number, "breaks", n, "max_load"), pause.max_load
    for number, order in enumerate(owner.orders):
        yield from ((("orders", number, name), amount) for name, amount in amounts_of(order).items() if amount)


def dimensions_in(owner: Owner) -> int:
    """Also of an owner without vehicles."""
    return next((len(amount) for _, amount in _amounts(owner) if amount), 0)


def _check_dimensions(owner: Owner) -> None:
    wanted = dimensions_in(owner)
    for path, amount in _amounts(owner):
        if len(amount) != wanted:
            has = f"has {count(len(amount), 'number')}" if amount else "is missing"
            raise BadValue(f"{has}, but other amounts have {count(wanted, 'number')}; all must be as long", *path)


def _places(owner: Owner) -> Iterator[tuple[Path, Path, Place]]:
    """Each with the paths of its index and of its coordinates."""
    for number, vehicle in enumerate(owner.vehicles):
        ends = {"start": Place(vehicle.start_index, vehicle.start), "end": Place(vehicle.end_index, vehicle.end)}
        if not (given := {name: place for name, place in ends.items() if place != (None, None)}):
            raise BadValue("a vehicle needs a start, an end, or both", "vehicles", number)
        for name, place in given.items():
            yield ("vehicles", number, f"{name}_index"), ("vehicles", number, name), place
    for path, stop in _stops(owner):
        yield (*path, "index"), (*path, "location"), Place(stop.index, stop.location)


def _need_coordinates(owner: Owner, why: str) -> None:
    for _, path, (_, location) in _places(owner):
        if not location:
            raise BadValue(f"is missing; {why}, so every place needs coordinates", *path)
        if not values.is_on_earth(location):
            where = "longitude {:g} and latitude {:g}".format(*location)
            raise BadValue(f"{where} are not on Earth, and {why}; are they swapped?", *path)


def _check_coordinates(owner: Owner) -> list[str]:
    _need_coordinates(owner, "there is no matrix")
    warning = f"no matrix, so travel is by great-circle distance at {owner.speed:g} km/h, which 'speed' sets"
    return [warning] * bool(owner.vehicles)


def _check_matrices(owner: Owner) -> list[str]:
    for number, vehicle in enumerate(owner.vehicles):
        if vehicle.profile not in owner.matrices:
            hint = suggest(vehicle.profile, owner.matrices, f"there are matrices for {', '.join(owner.matrices)}")
            raise BadValue(f"no matrix for the profile '{vehicle.profile}'{hint}", "vehicles", number, "profile")
        if owner.matrices[vehicle.profile].costs is not None and vehicle.per_hour != 3600:
            raise BadValue("cannot be set beside a matrix of costs, which replaces it", "vehicles", number, "per_hour")
    used = [vehicle.profile for vehicle in owner.vehicles] or list(owner.matrices)
    size, profile = min((owner.matrices[profile].size, profile) for profile in used)
    for path, _, (index, _) in _places(owner):
        if index is None:
            raise BadValue("is missing; with matrices, every place needs its row in them", *path)
        if index >= size:
            raise BadValue(f"is {index}, but the matrix of '{profile}' has only the rows 0 to {size - 1}", *path)
    for vehicle in owner.vehicles:
        if (vehicle.per_km or vehicle.max_distance is not None) and owner.matrices[vehicle.profile].distances is None:
            key = "per_km" if vehicle.per_km else "max_distance"
            why = f"vehicle {vehicle.id} has {key}, and the matrix of '{vehicle.profile}' has no distances"
            _need_coordinates(owner, why)
            return [f"{why}, so great-circle distance is used"]
    return []


def _check_offers(owner: Owner) -> None:
    for number, order in enumerate(owner.orders):
        if order.sharing != "offered":
            continue
        for name, stop in stops_of(order).items():
            if not stop.location:
                why = "an offered order needs coordinates, as other owners do not have this one's matrices"
                raise BadValue(f"is missing; {why}", "orders", number, name, "location")
        if isinstance(order, Job) and any((*order.delivery, *order.pickup)) and not depot_for(order, owner, "start"):
            why = "an offered job's goods are loaded or unloaded at its owner's depot, but no vehicle has coordinates"
            raise BadValue(f"{why} for a start or an end; give those, or make it a shipment", "orders", number)
