"""A CSV file as rows of cells whose columns are known: finds its separator, and its header below any title."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from mabfws._errors import InputError
from mabfws._fleet.sheets.columns import Column, Vocabulary, column_of, words_in
from mabfws._pddl.syntax import suggest
from mabfws._pddl.text import decode, read_bytes

_HEADER_WITHIN = 30  # rows
_BLANKS = ("-", "--", "n/a", "#n/a", "na", "none", "null", "nan")
_LAST = "\x03"  # a row of its own, unless a quotation mark is left open


class Cell(NamedTuple):
    text: str
    unit: str  # that of its column
    place: str

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {self.text[:80]!r} {cause}")


class Row(NamedTuple):
    line: int
    place: str
    cells: dict[Column, Cell]  # that are not empty

    def get(self, field: str, *sides: str, nth: int = 1) -> Cell | None:
        """Of the first of these sides that has it."""
        return next(filter(None, (self.cells.get(Column(field, side, nth)) for side in sides or ("",))), None)

    def text(self, field: str, *sides: str) -> str:
        return cell.text if (cell := self.get(field, *sides)) else ""


@dataclass(frozen=True, slots=True)
class Table:
    path: str
    separator: str
    columns: dict[Column, Cell]  # their titles
    rows: list[Row]
    warnings: list[str]

    def cells(self, *fields: str) -> Iterator[tuple[Column, Cell]]:
        return ((column, cell) for row in self.rows for column, cell in row.cells.items() if column.field in fields)


def read_table(path: str, vocabulary: Vocabulary) -> Table:
    text, guess = decode(path, read_bytes(path))
    separator, header = _find_header(path, text, vocabulary)
    records = [(line, cells) for line, cells in records_in(path, text, separator) if line >= header]
    (_, titles), *body = records
    table = Table(path, separator, {}, [], [guess] if guess else [])
    columns = dict(_columns(table, header, titles, [cells for _, cells in body], vocabulary))
    for line, cells in body:
        filled = list(filter(None, cells))
        if cells == titles or (len(filled) == 1 and cells[0].startswith("#")):
            continue
        if re.fullmatch(r"(?i)(grand |sub)?(totals?|sum):?", filled[0]):
            table.warnings.append(f"{path}:{line}: is passed over, as a row of totals")
        elif any(cells[len(titles) :]):
            hint = f"put a cell that has a {separator!r} in quotation marks"
            raise InputError(f"{path}:{line}: has more cells than the {len(titles)} of the header; {hint}")
        elif (row := _row(f"{path}:{line}", line, columns, cells)).cells:
            table.rows.append(row)
    return table


def records_in(path: str, text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Those that are not empty, each with the line on which it begins."""
    reader = csv.reader(io.StringIO(f"{text}\n{_LAST}"), delimiter=separator, skipinitialspace=True)
    line = 1
    with suppress(csv.Error):  # a cell too long for `csv`, which is the rest of the file
        for record in reader:
            if record == [_LAST]:
                return
            if record and record[-1].endswith(_LAST):
                break
            if any(cells := [" ".join(cell.split()) for cell in record]):
                yield line, cells
            line = reader.line_num + 1
    raise InputError(f"{path}:{line}: a quotation mark is not closed")


def _find_header(path: str, text: str, vocabulary: Vocabulary) -> tuple[str, int]:
    candidates = [(1, 0, "")]
    for separator in ",;\t|":
        with suppress(InputError):
            for line, cells in islice(records_in(path, text, separator), _HEADER_WITHIN):
                known = {column_of(title, vocabulary) for title in cells[:200] if title} - {None}
                candidates.append((len(known), -line, separator))
    _, line, separator = max(candidates)
    if not separator:
        raise InputError(f"{path}: no row names its columns; expected a header such as: {vocabulary.example}")
    return separator, -line


def _columns(
    table: Table, line: int, titles: list[str], body: list[list[str]], vocabulary: Vocabulary
) -> Iterator[tuple[int, tuple[Column, Cell]]]:
    for number, title in enumerate(titles):
        texts = [cells[number] for cells in body if cells != titles and any(cells[number : number + 1])]
        if not (found := column_of(title, vocabulary)):
            if texts:
                hint = suggest("".join(words_in(title[:100])), [*vocabulary.fields, "weight", "volume", "capacity"])
                name = f"the unknown column {title[:80]!r}" if title else f"column {number + 1}, which has no title,"
                table.warnings.append(f"{table.path}:{line}: {name} is ignored{hint}")
            continue
        column, unit = found
        if title.lower() in ("start", "end") and texts and texts[0].startswith("["):  # as VROOM has them
            column = Column("location", title.lower())
        if (other := table.columns.get(column)) and not _are_joined(column, other.text, title):
            raise InputError(f"{table.path}:{line}: the columns {other.text!r} and {title!r} mean the same; keep one")
        table.columns[column] = Cell(title, unit, f"{table.path}:{line}")
        yield number, (column, table.columns[column])


def _are_joined(column: Column, *titles: str) -> bool:
    """As `Due date` and `Due time` are."""
    has_one_date = sum("date" in words_in(title) for title in titles) == 1
    return column.field == "description" or (column.field in ("earliest", "latest") and has_one_date)


def _row(place: str, line: int, columns: dict[int, tuple[Column, Cell]], texts: list[str]) -> Row:
    cells: dict[Column, Cell] = {}
    for number, (column, title) in columns.items():
        text = texts[number] if number < len(texts) else ""
        if column.field != "description":
            text = re.sub(r'^="(.*)"$|^\'(.*)', r"\1\2", text)  # how a spreadsheet is told to keep a cell as text
        if column.field not in ("description", "id", "owner"):
            text = unicodedata.normalize("NFKC", text)
        if not text or (text.lower() in _BLANKS and column.field not in ("id", "owner")):
            continue
        cell = Cell(text, title.unit, f"{place}: {title.text}")
        if column.field == "amount" and text.startswith("["):
            parts = enumerate(re.findall(r"[^\s,;\[\]]+", text), column.nth)
            cells |= {column._replace(nth=nth): cell._replace(text=part) for nth, part in parts}
        else:
            cells[column] = cell._replace(text=f"{cells[column].text}, {text}") if column in cells else cell
    return Row(line, place, cells)
