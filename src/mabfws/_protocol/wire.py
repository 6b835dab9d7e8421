"""Conversions between our types and their protobuf forms."""

from collections.abc import Iterable, Sequence
from typing import Any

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


def cost_to_bytes(units: int) -> bytes:
    return units.to_bytes(units.bit_length() // 8 + 1, "little", signed=True)


def cost_from_bytes(data: bytes) -> int:
    return int.from_bytes(data, "little", signed=True)


def rows_to_proto(rows: Iterable[Sequence[int]]) -> list[pb.Numbers]:
    return [pb.Numbers(values=row) for row in rows]


def rows_from_proto(rows: Iterable[pb.Numbers]) -> list[tuple[int, ...]]:
    return [tuple(row.values) for row in rows]


def timetable_to_proto(plan: int, table: Timetable) -> pb.Timetable:
    return pb.Timetable(plan=plan, starts=table.starts, waits=rows_to_proto(table.waits))


def timetable_from_proto(message: pb.Timetable) -> Timetable:
    return Timetable(tuple(message.starts), rows_from_proto(message.waits))
