"""A fleet's orders as objects of a job that is carried out. An object's type is its order's definition, as text."""

import base64
import json
import zlib
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from mabfws._errors import InputError
from mabfws._fleet.checks import Draft, checked
from mabfws._fleet.json_file import parse_json
from mabfws._fleet.model import ORDER, Id, Job, Location, Order, Owner, Shipment, Stop, stops_of
from mabfws._fleet.requests import depot_for, order_id
from mabfws._fleet.values import is_on_earth, path_text
from mabfws._fleet.vroom_input import draft_of, text_of

_MAX_BYTES = 1 << 16  # of a definition
_SOURCE = "the new orders"


class Definition(NamedTuple):
    order: Order
    depots: tuple[Location, Location] | None  # for an offered job's goods: where they are loaded, and unloaded


class OrderObject(NamedTuple):
    name: str
    kind: str
    is_private: bool


def word_for(name: Id) -> str:
    """PDDL ignores letter case, and ids do not."""
    if isinstance(name, int):
        return str(name)
    plain = (c in "abcdefghijklmnopqrstuvwxyz_." or (c in "0123456789" and not name.isdigit()) for c in name)
    return "".join(c if is_plain else "%" + c.encode().hex("%") for c, is_plain in zip(name, plain, strict=True)) or "%"


def name_of(order: Order, owner: Owner) -> str:
    kind, name, whose = order_id(order, owner)
    return f"{kind}-{word_for(name)}" + f"-of-{whose.lower()}" * bool(whose)


def object_for(order: Order, owner: Owner) -> OrderObject:
    """Others are not told a pooled order's descriptions, penalty or rows."""
    name, depots = name_of(order, owner), None
    if order.sharing == "offered" and isinstance(order, Job) and any((*order.delivery, *order.pickup)):
        depots = depot_for(order, owner, "start"), depot_for(order, owner, "end")
    if order.sharing != "private":
        stops = {key: replace(stop, index=None, description="") for key, stop in stops_of(order).items()}
        order = replace(order, **stops, penalty=None)  # type: ignore[arg-type]
    return OrderObject(name, kind_of(Definition(order, depots)), order.sharing == "private")  # type: ignore[arg-type]


def kind_of(definition: Definition) -> str:
    text = json.dumps([json.loads(text_of(Owner("", (), (definition.order,)))), definition.depots])
    return ORDER + base64.b32encode(zlib.compress(text.encode())).decode().lower()


@lru_cache(4096)
def definition_in(kind: str) -> Definition | None:
    """None for any other text."""
    try:
        data = zlib.decompressobj().decompress(base64.b32decode(kind.removeprefix(ORDER).upper()), _MAX_BYTES)
        document, depots = json.loads(data)
        (order,) = _well_formed(draft_of(document, "anyone", _SOURCE))
        depots = depots and tuple((float(longitude), float(latitude)) for longitude, latitude in depots)
        return Definition(order, depots) if not depots or (len(depots) == 2 and all(map(is_on_earth, depots))) else None
    except (InputError, ValueError, TypeError, RecursionError, zlib.error):
        return None


def _well_formed(draft: Draft) -> Sequence[Order]:
    """Whether they suit an owner is left open."""
    return checked(draft, is_whole=False).owner.orders


def orders_to_text(orders: Sequence[Order]) -> str:
    if not all(isinstance(each, Job | Shipment) for each in orders):
        raise InputError("orders are a mabfws.fleet.Job or Shipment each")
    draft = Draft(Owner("anyone", (), tuple(orders)), _SOURCE, path_text)
    return text_of(Owner("", (), tuple(_well_formed(draft))))


def orders_in(text: str | bytes, source: str = _SOURCE) -> Sequence[Order]:
    return _well_formed(_draft_of_orders(text, "anyone", source))


def _draft_of_orders(text: str | bytes, owner: str, source: str) -> Draft:
    draft = draft_of(parse_json(text, source), owner, source)
    if draft.owner.vehicles or draft.owner.matrices:
        raise InputError(f"{source}: give only jobs and shipments")
    return draft


def objects_for(text: str, owner: Owner | None) -> list[OrderObject]:
    """Of VROOM's JSON. Without an owner all are common, as the client's are. Raises `InputError`."""
    draft = _draft_of_orders(text, owner.name if owner else "anyone", _SOURCE)
    orders = _well_formed(draft)
    orders = orders if owner else [replace(each, sharing="common") for each in orders]
    whole = checked(draft._replace(owner=replace(owner or draft.owner, orders=tuple(orders)))).owner
    if any(each.sharing == "common" and not stop.location for each in orders for stop in stops_of(each).values()):
        raise InputError(
            f"{_SOURCE}: a common order needs coordinates, as other owners do not have this one's matrices"
        )
    return [object_for(order, whole) for order in whole.orders]


def depot_stop(job: Job, owner: Owner, side: str) -> Stop | None:
    """Where one of the owner's own jobs is loaded, or unloaded: its nearest depot, or without coordinates its first."""
    location = depot_for(job, owner, side)
    for name in (side, "start", "end"):
        for here, index in ((getattr(each, name), getattr(each, f"{name}_index")) for each in owner.vehicles):
            if here == location if location else index is not None:
                return Stop(job.stop.id, here, index=index)
    return None
