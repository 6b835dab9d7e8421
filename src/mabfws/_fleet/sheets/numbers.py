"""Numbers in cells, with a decimal point or comma, marks between thousands, and units."""

import re
from collections.abc import Mapping

from mabfws._errors import InputError
from mabfws._fleet.model import Id, Location
from mabfws._fleet.sheets.columns import SECONDS, words_in
from mabfws._fleet.sheets.table import Cell, Row, Table

_NUMBER = re.compile(r"(?i)(?:[$€£]|eur|usd|gbp|chf)? ?([-+]?[.,]?[0-9](?:[0-9.,'’ ]*[0-9])?(?:e[-+]?[0-9]+)?) ?(.*)")
_GROUPED = r"(?i)[-+]?([0-9]*|[1-9][0-9]?[0-9]?([{1}'’ ][0-9]{{2,3}})*[{1}'’ ][0-9]{{3}})([{0}][0-9]+)?(e.*)?"
_WITH = {mark: re.compile(_GROUPED.format(mark, other)) for mark, other in ((".", ","), (",", "."))}
_NUMERIC = (
    *("amount", "penalty", "service", "setup", "fixed", "per_hour", "per_km", "per_mile"),
    *("speed", "speed_factor", "max_travel_time", "max_distance", "blur"),
)
_DEGREES = re.compile(
    r"(?i)([nsew]?) ?([-+]?[0-9]*[.,]?[0-9]+(?:e[-+][0-9]+)?) ?°? ?"
    r"(?:([0-9.]+)['′] ?(?:([0-9.]+)(?:\"|′′))?)? ?([nsew]?)"
)


class Numbers:
    """One file's. `1,200` is read by the mark that its other numbers have."""

    def __init__(self, table: Table) -> None:
        readings = (_readings(cell)[0] for _, cell in table.cells(*_NUMERIC))
        self._marks = {mark for reading in readings if len(reading) == 1 for mark in reading}
        # Coordinates are pasted with points into sheets of any language, and those do not separate cells by commas.
        for _, cell in table.cells("latitude", "longitude"):
            self._marks |= {*cell.text} & ({",", "."} if table.separator == "," else {","})

    def with_unit(self, cell: Cell) -> tuple[float, str]:
        readings, unit = _readings(cell)
        if not readings:
            raise cell.error("is not a number")
        if len(set(readings.values())) > 1:
            if len(self._marks) != 1:
                small, large = sorted(readings.values())
                raise cell.error(f"may be {small:g} or {large:g}; write {large:g}, or add a 0 to its decimals")
            return readings[min(self._marks)], unit
        return min(readings.values()), unit

    def plain(self, cell: Cell) -> float:
        value, unit = self.with_unit(cell._replace(unit=""))
        if unit and not unit.startswith("per"):
            raise cell.error("is not a number")
        return value

    def measure(self, cell: Cell, units: Mapping[str, float], otherwise: str | None, hint: str = "") -> float:
        """In the unit that is 1. `otherwise` is that of a number which names none."""
        value, unit = self.with_unit(cell)
        if not (unit := unit or otherwise or "") and value:
            raise cell.error(f"has no unit; add one to the cell or to the column's title, such as {hint}")
        if unit and unit not in units:
            raise cell.error(f"has the unit '{unit}'; expected one of {', '.join(units)}")
        return value * units.get(unit, 0)

    def duration(self, cell: Cell, counts_seconds: bool) -> int:
        """A bare number is seconds to VROOM, but minutes to most people."""
        if match := re.fullmatch(r"(?i)([0-9]{1,6})(?::| ?h ?)([0-5][0-9]?)(?::([0-5][0-9])| ?m| ?min)?", cell.text):
            hours, minutes, seconds = map(int, match.groups("0"))
            if SECONDS.get(cell.unit) == 60 and ":" in cell.text and not match[3]:
                raise cell.error("may be hours and minutes, or minutes and seconds; write a number of minutes")
            return 3600 * hours + 60 * minutes + seconds
        return round(self.measure(cell, SECONDS, "s" if counts_seconds else None, "(min) or (s)"))


def _readings(cell: Cell) -> tuple[dict[str, float], str]:
    """By the decimal mark, and the unit."""
    if not (match := _NUMBER.fullmatch(cell.text[:100])) or re.search(r"[0-9]", re.sub(r"m\^?3", "", match[2])):
        return {}, ""
    digits, readings = match[1], dict[str, float]()
    for mark, pattern in _WITH.items():
        if pattern.fullmatch(digits):
            value = float(re.sub(rf"[^-+0-9eE{mark}]", "", digits).replace(",", "."))
            readings |= {mark: value} if abs(value) < 1e30 else {}
    return readings, "".join(words_in(match[2])) or cell.unit


def identifier(text: str) -> Id:
    """`007` stays text."""
    return int(text) if re.fullmatch(r"0|[1-9][0-9]{0,18}", text) else text


def id_in(row: Row, has_ids: bool, *sides: str) -> Id:
    """In a file without ids, its line."""
    if cell := row.get("id", *sides):
        if re.fullmatch(r"[0-9][.,][0-9]+E\+[0-9]+", cell.text):
            raise cell.error("is an id that a spreadsheet has rounded; format the column as text")
        return identifier(cell.text)
    if has_ids:
        raise InputError(f"{row.place}: has no id")
    return row.line


def skills_in(row: Row) -> set[Id]:
    skills = (skill.strip(" .'\"").casefold() for skill in re.split(r"[,;|+/\[\]]|(?<=\d) (?=\d)", row.text("skills")))
    return set(map(identifier, filter(None, skills)))


def location_in(row: Row, side: str) -> Location | None:
    longitude, latitude = row.get("longitude", side), row.get("latitude", side)
    if longitude and latitude:
        return _degrees(longitude, "EW", 180), _degrees(latitude, "NS", 90)
    if half := longitude or latitude:
        raise half.error(f"has no {'latitude' if longitude else 'longitude'} beside it")
    for field in ("lon_lat", "lat_lon", "location"):
        if cell := row.get(field, side):
            parts = re.split(r" ?; ?|,? " if re.search(r"[; ]", cell.text) else ",", cell.text.strip("[]() "))
            if len(parts) != 2 or not all(_DEGREES.fullmatch(part[:99]) for part in parts):
                raise cell.error("is not a pair of coordinates, and mabfws does not look addresses up")
            if field == "location" and not cell.text.startswith("["):
                raise cell.error("may have the latitude or the longitude first; call the column 'lat lon' or 'lon lat'")
            first, second = (cell._replace(text=part) for part in (parts[::-1] if field == "lat_lon" else parts))
            return _degrees(first, "EW", 180), _degrees(second, "NS", 90)
    return None


def _degrees(cell: Cell, directions: str, most: int) -> float:
    name = "longitude" if most == 180 else "latitude"
    if (
        not (match := _DEGREES.fullmatch(cell.text[:99]))
        or (direction := (match[1] + match[5]).upper()) not in directions
    ):
        raise cell.error(f"is not a {name} in degrees")
    try:
        value = abs(float(match[2].replace(",", "."))) + float(match[3] or 0) / 60 + float(match[4] or 0) / 3600
    except ValueError:
        raise cell.error(f"is not a {name} in degrees") from None
    if value > most:
        raise cell.error(f"is not a {name}, which is from -{most} to {most}")
    return -value if match[2].startswith("-") or direction == directions[1] else value
