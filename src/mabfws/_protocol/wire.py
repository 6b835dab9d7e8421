"""Conversions between our types and their protobuf forms."""

from collections.abc import Iterable, Sequence
from typing import Any

from mabfws._model import Fact
from mabfws._options import Options
from mabfws._plans.schedule import Timetable
from mabfws._result import AgentProgress
from mabfws.v1 import peer_pb2 as pb


def options_to_proto(options: Options) -> pb.Options:
    return pb.Options(**{name: getattr(options, name) for name in pb.Options.DESCRIPTOR.fields_by_name})


def options_from_proto(message: pb.Options) -> Options:
    return Options(**{field.name: value for field, value in message.ListFields()})


def counter_fields(counters: pb.Counters) -> dict[str, Any]:
    return {field.name: value if isinstance(value, int) else tuple(value) for field, value in counters.ListFields()}


def progress_of(name: str, counters: pb.Counters) -> AgentProgress:
    return AgentProgress(name, **counter_fields(counters))


def facts_to_text(facts: Iterable[Fact]) -> str:
    return "\n".join(map(" ".join, facts))


def facts_from_text(text: str) -> list[Fact]:
    return [tuple(line.split(" ")) for line in text.split("\n")] if text else []


def rows_to_proto(rows: Iterable[Sequence[int]]) -> list[pb.Numbers]:
    return [pb.Numbers(values=row) for row in rows]


def rows_from_proto(rows: Iterable[pb.Numbers]) -> list[tuple[int, ...]]:
    return [tuple(row.values) for row in rows]


def timetable_to_proto(plan: int, table: Timetable) -> pb.Timetable:
    return pb.Timetable(plan=plan, starts=table.starts, waits=rows_to_proto(table.waits))


def timetable_from_proto(message: pb.Timetable) -> Timetable:
    return Timetable(tuple(message.starts), rows_from_proto(message.waits))
