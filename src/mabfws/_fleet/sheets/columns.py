"""What a column's title means. It names a field, and perhaps a side, a number and a unit: `Pickup service (min)`."""

import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

# Each unit in the one that the model counts in. Weights and volumes count in that of the orders.
SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
}
METRES = {"m": 1, "metres": 1, "meters": 1, "km": 1000, "mi": 1609.344, "mile": 1609.344, "miles": 1609.344}
KMH = {"kmh": 1, "kph": 1, "mph": 1.609344}
KILOGRAMS = {
    **dict.fromkeys(("kg", "kgs", "kilos", "kilograms"), 1),
    **dict.fromkeys(("t", "tonnes", "tons"), 1000),
    **{"g": 0.001, "lb": 0.45359237, "lbs": 0.45359237},
}
LITRES = {"l": 1, "litres": 1, "liters": 1, "cbm": 1000, "cuft": 28.316846592}
_UNITS = {*SECONDS, *METRES, *KMH, *KILOGRAMS, *LITRES, "dmy", "mdy"}
_CURRENCIES = ("eur", "euro", "euros", "usd", "gbp", "chf")
_NOISE = {*_CURRENCIES, "deg", "degrees", "optional", "required", "percent", "local"}


class Column(NamedTuple):
    field: str
    side: str = ""
    nth: int = 1  # of several windows, breaks or amounts
    dimension: str = ""  # of an amount


class Vocabulary(NamedTuple):
    fields: Mapping[str, str]  # by their titles without spaces
    sides: Mapping[str, str]  # by a word; the first that a title has is taken
    example: str


def _meanings(**synonyms: str) -> dict[str, str]:
    return {word: meaning for meaning, words in synonyms.items() for word in words.split()}


def _times(whole: str) -> dict[str, str]:
    heads = ("", *whole.split())
    opens = "earliest from start starts begin open opens opening after early ready notbefore"
    closes = "latest to until till end ends finish close closes closing before by late due deadline notafter"
    return {
        head + word + tail: field
        for word, field in _meanings(earliest=opens, latest=closes).items()
        for head in heads
        for tail in ("", "time", "at", "arrival", "datetime", "date")
    } | dict.fromkeys(whole.split(), "window")


_OF_BOTH = _meanings(
    latitude="latitude lat y",
    longitude="longitude lon lng long x",
    location="location coordinates coords position gps",
    lat_lon="latlon latlng latlong latitudelongitude locationlatlon coordinateslatlon",
    lon_lat="lonlat lnglat longlat longitudelatitude locationlonlat coordinateslonlat",
    date="date day",
    skills="skills skill requires requirements needs equipment tags capabilities",
    description="description name note notes comment comments remarks address label",
)
ORDERS = Vocabulary(
    _OF_BOTH
    | _times("window windows timewindow timewindows tw time slot timeslot openinghours between")
    | _meanings(
        id="id order orderid orderno ordernr ordernumber orderref no nr number ref reference job jobid jobno "
        "shipment shipmentid stopid",
        description="customer customername client recipient",
        owner="owner ownername carrier haulier",
        sharing="sharing share shared",
        priority="priority prio",
        penalty="penalty",
        type="type kind ordertype jobtype stoptype",
        service="service servicetime serviceduration duration stoptime dwell dwelltime handling handlingtime",
        setup="setup setuptime",
    ),
    _meanings(
        pickup="pickup collection collect origin loading",
        delivery="delivery deliver dropoff drop destination dest unloading unload",
    )
    | {"from": "pickup", "to": "delivery"},
    "id, latitude, longitude, weight, earliest, latest",
)
VEHICLES = Vocabulary(
    _OF_BOTH
    | _times("shift window timewindow timewindows tw time available availability work working workinghours hours")
    | _meanings(
        id="id vehicle vehicleid vehicleno vehiclenumber no nr number van truck plate licenseplate registration reg",
        description="driver drivername vehiclename type vehicletype",
        fixed="fixed fixedcost fixedcosts costfixed costsfixed charge costperday dayrate dailycost",
        per_hour="perhour perh costperhour costperh costsperhour rateperhour hourly hourlyrate hourlycost",
        per_km="perkm costperkm costsperkm rateperkm priceperkm kmrate kmcost costkm",
        per_mile="permile costpermile ratepermile",
        speed="speed averagespeed avgspeed",
        speed_factor="speedfactor",
        max_tasks="maxtasks maxstops maxjobs",
        max_travel_time="maxtraveltime maxtravel maxdrivingtime maxdriving maxdrivetime",
        max_distance="maxdistance range maxrange maxkm maxmiles",
        service="service duration length",
        blur="blur",
        date="shiftdate",
        earliest="departure departuretime earliestdeparture",
        latest="return returntime latestreturn",
    ),
    {
        **_meanings(pause="break breaks lunch pause", start="start origin from", end="end finish destination to"),
        **dict.fromkeys(("depot", "base", "home", "garage"), ""),
    },
    "id, depot latitude, depot longitude, capacity, shift start, shift end",
)
_NAMING = {"amount", "quantity", "qty", "capacity", "cap"}  # beside one of these, any word names a dimension
_COUNTING = {*_NAMING, "max", "maximum", "total", "gross", "load", "demand", "no", "number", "of", "in"}
_DIMENSIONS = _meanings(
    weight="weight mass payload",
    volume="volume vol",
    pallets="pallets pallet",
    parcels="parcels packages boxes cartons",
    seats="seats passengers",
    amount="units size pieces items",
)


def words_in(title: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKD", title)).lower()
    for pattern, word in (
        (r"\bd+\W*m+\W*y+\b", "dmy"),
        (r"\bm+\W*d+\W*y+\b", "mdy"),
        (r"\by+\W*m+\W*d+\b|\bh+:mm(:ss)?\b|\bwgs ?84\b", ""),
        (r"(?<![a-z])m\^?3\b", "cbm"),
        (r"km[/_]h\b", "kmh"),
        (r"/(?= *(km|h|hour|mile|day)\b)", "per"),
        (r"pick\W?_?up", "pickup"),
        (r"drop\W?_?off", "dropoff"),
        (r"#", "no"),
    ):
        text = re.sub(pattern, f" {word} ", text)
    return [word for word in re.findall(r"[^\W\d_]+|[0-9]{1,3}", text) if word not in _NOISE]


def column_of(title: str, vocabulary: Vocabulary) -> tuple[Column, str] | None:
    """With its unit."""
    words = words_in(title[:100])
    nth = next((int(word) for word in words if word.isdigit()), 1)
    words = [word for word in words if not word.isdigit()]
    unit = next((word for word in reversed(words) if word in _UNITS), "")
    sided = [(side, [w for w in words if w != word]) for word, side in vocabulary.sides.items() if word in words]
    for side, rest in (("", words), *sided):
        bare = [word for word in rest if word not in _UNITS and word != "in"]
        if field := vocabulary.fields.get("".join(rest)) or vocabulary.fields.get("".join(bare)):
            if field == "window" and unit.startswith("min") and "window" not in words:  # as in `Loading time (min)`
                return Column("service", side, nth), unit
            return Column(field, side, nth), "" if field == "window" and unit == "hours" else unit
        if side == "pause" and not bare:
            return Column("service" if unit else "window", side, nth), unit
    side, rest = sided[0] if sided else ("", words)
    is_money = re.search(rf"(?i)[$€£]|\b({'|'.join(_CURRENCIES)})\b", title)
    if side in ("", "pickup", "delivery") and not is_money and (dimension := _dimension(rest, unit, words)):
        return Column("amount", side, nth, dimension), unit
    return None


def _dimension(rest: list[str], unit: str, words: list[str]) -> str | None:
    by_unit = "weight" if unit in KILOGRAMS else "volume" if unit in LITRES else None
    if unit and not by_unit:
        return None
    match [word for word in rest if word not in _COUNTING and word != unit]:
        case [] if by_unit or {*words} & {*_NAMING, "load", "demand"} or words in (["pickup"], ["delivery"]):
            return by_unit or "amount"
        case [word] if word in _DIMENSIONS or {*rest} & _NAMING:
            return _DIMENSIONS.get(word, word)
    return None
