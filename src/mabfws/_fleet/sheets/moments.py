"""The dates and clock times in one cell, in their usual spellings."""

import re
from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from mabfws._fleet.sheets.table import Cell

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
_YEAR = r"\d{4}|\d\d(?![:\d])"
NUMERIC_DATE = re.compile(rf"(?<![\d:./-])(\d\d?)([/-])(\d\d?)\2({_YEAR})", re.A)
_DATES = (
    r"(?P<y>\d{4})(?P<mark>[-/.])(?P<m>\d\d?)(?P=mark)(?P<d>\d\d?)",
    r"(?P<y>20\d\d)(?P<m>\d\d)(?P<d>\d\d)(?!\d)",
    rf"(?P<d>\d\d?)\. ?(?P<m>\d\d?)\. ?(?P<y>{_YEAR})",
    rf"(?P<first>\d\d?)(?P<mark>[/-])(?P<second>\d\d?)(?P=mark)(?P<y>{_YEAR})",
    rf"(?P<d>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?:of )?(?P<m>{_MONTH})[-/, ]*(?P<y>{_YEAR})",
    rf"(?P<m>{_MONTH})[-/ ]?(?P<d>\d\d?)(?:st|nd|rd|th)?[-/, ]+(?P<y>{_YEAR})",
)
_DATE_PATTERNS = [re.compile(pattern, re.A) for pattern in _DATES]
_CLOCK = re.compile(
    r"(?P<h>\d{1,3})(?:(?::|h|\.(?=\d\d ?[ap]))(?P<m>\d\d)(?::(?P<s>\d\d)(?:[.,]\d+)?)?|(?= ?(?:h\b|[ap]\.?m)))"
    r" ?(?:(?P<half>[ap])\.? ?m\b\.?)?",
    re.A,
)
_ZONE = re.compile(r" ?(?:(?:z|utc|gmt)(?![a-z]) ?)?(?:(?P<sign>[-+])(?P<h>\d\d?):?(?P<m>\d\d)?(?![:\d]))?", re.A)
_BARE = re.compile(r"\d{1,10}(?:[.,]\d{1,20})?(?!\d)", re.A)
_FILLER = re.compile(
    r"[-\s,;|&/()\[\]~]|\.\.+|(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?|from|after|before|by|until|till|between|"
    r"and|or|to|at|on|t|h|hrs|uhr|o'clock)(?![a-z])"
)


class Moment(NamedTuple):
    day: date | None = None
    time: int | None = None  # in seconds from midnight
    bare: str = ""  # in place of a time, a number that only the rest of the file can explain
    offset: int | None = None  # from UTC
    half: str = ""  # a or p, if it was said


def moments_in(cell: Cell, order: str | None, has_ranges: bool) -> list[Moment]:
    """`order` is dmy or mdy, if that is known. A date holds for the times after it."""
    moments: list[Moment] = []
    for token in _tokens(cell, order, has_ranges):
        last = moments[-1] if moments else Moment(time=0)
        if token.day and last.day is None and len(moments) in (1, 2) and all(not m.day for m in moments):
            moments = [moment._replace(day=token.day) for moment in moments]  # the date came after its times
        elif not token.day and last.time is None and not last.bare:
            moments[-1] = token._replace(day=last.day)
        else:
            moments.append(token._replace(day=token.day or last.day))
    return moments


def _tokens(cell: Cell, order: str | None, has_ranges: bool) -> Iterator[Moment]:
    text, at = cell.text.lower().replace("noon", "12:00"), 0
    if re.fullmatch(r"[\[\]0-9, ]+", text) and text.startswith("["):
        yield from (Moment(bare=number[:11]) for number in re.findall(r"[0-9]+", text))
        return
    if re.match(r"- ?[0-9]", text):
        raise cell.error("is not a time, which cannot be negative")
    while at < len(text):
        if match := next(filter(None, (pattern.match(text, at) for pattern in _DATE_PATTERNS)), None):
            yield Moment(_date(cell, match.groupdict(), order))
        elif match := _CLOCK.match(text, at):
            moment, zone = _clock(cell, match), _ZONE.match(text, match.end())
            # In a range, -05:00 is the end, unless it follows an ISO time with its seconds.
            is_iso = match["s"] and text[at - 1 : at] == "t"
            if zone and zone[0].strip() and (is_iso or not has_ranges or zone[0].strip()[0] != "-"):
                offset = 3600 * int(zone["h"] or 0) + 60 * int(zone["m"] or 0)
                moment, match = moment._replace(offset=-offset if zone["sign"] == "-" else offset), zone
            yield moment
        elif match := _BARE.match(text, at):
            yield Moment(bare=match[0].replace(",", "."))
        elif not (match := _FILLER.match(text, at)):
            raise cell.error("is not a time or a date with its year, such as 08:30 or 2026-03-04 08:30")
        at = match.end()


def _date(cell: Cell, parts: dict[str, str], order: str | None) -> date:
    if "first" in parts:
        first, second = int(parts["first"]), int(parts["second"])
        if not order and first != second and max(first, second) <= 12:
            hint = "write it as YYYY-MM-DD, or add (dd/mm/yyyy) or (mm/dd/yyyy) to the column's title"
            raise cell.error(f"may have the day or the month first; {hint}")
        is_day_first = order == "dmy" if order else first > 12
        day, month = (first, second) if is_day_first else (second, first)
    else:
        day, month = int(parts["d"]), int(parts["m"]) if parts["m"].isdigit() else _MONTHS.index(parts["m"][:3]) + 1
    try:
        found = date(int(parts["y"]) + 2000 * (len(parts["y"]) == 2), month, day)
    except ValueError:
        raise cell.error("is not a date") from None
    if not 1980 <= found.year <= 2100:
        raise cell.error("is not a date from 1980 to 2100")
    return found


def _clock(cell: Cell, match: re.Match[str]) -> Moment:
    hours, minutes, seconds = (int(match[part] or 0) for part in "hms")
    if max(minutes, seconds) > 59 or (match["half"] and hours > 12):
        raise cell.error("is not a time of day")
    hours = hours % 12 + 12 * (match["half"] == "p") if match["half"] else hours
    return Moment(time=3600 * hours + 60 * minutes + seconds, half=match["half"] or "")


def serial_day(number: float) -> date:
    """As spreadsheets count days."""
    return date(1899, 12, 30) + timedelta(int(number))
