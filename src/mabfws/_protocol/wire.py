"""Conversions between our types and their protobuf forms."""

from collections.abc import Iterable, Sequence
from typing import Any

from mabfws._options import Options
from mabfws._plans.schedule import Footprint, Timetable
from mabfws._protocol.post import require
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
    message = pb.Timetable(plan=plan, starts=table.starts, waits=rows_to_proto(table.waits))
    if table.duration is not None:
        message.after.extend(rows_to_proto(table.after))
        message.begins.extend(map(cost_to_bytes, table.begins))
        message.duration = cost_to_bytes(table.duration)
    return message


def timetable_from_proto(message: pb.Timetable) -> Timetable:
    waits, after = rows_from_proto(message.waits), rows_from_proto(message.after)
    duration = cost_from_bytes(message.duration) if message.duration else None
    return Timetable(tuple(message.starts), waits, after, list(map(cost_from_bytes, message.begins)), duration)


def footprints_to_proto(plan: int, prints: Sequence[Footprint]) -> pb.Footprints:
    timed = [each for each in prints if each.after is not None]
    return pb.Footprints(
        plan=plan,
        reads=rows_to_proto(each.reads for each in prints),
        writes=rows_to_proto(each.writes for each in prints),
        after=rows_to_proto(each.after or () for each in timed),
        costs=[cost_to_bytes(each.cost) for each in timed],
    )


def footprints_from_proto(message: pb.Footprints, positions: Sequence[int], is_timed: bool) -> list[Footprint]:
    reads, writes, after = map(rows_from_proto, (message.reads, message.writes, message.after))
    require(len(reads) == len(writes) == len(positions), "footprints of other steps")
    if not is_timed:
        return list(map(Footprint, reads, writes))
    costs = list(map(cost_from_bytes, message.costs))
    require(len(after) == len(costs) == len(positions) and all(0 <= cost < 1 << 127 for cost in costs), "other costs")
    require(all(max(row, default=-1) < at for row, at in zip(after, positions, strict=True)), "a wait for a later step")
    return list(map(Footprint, reads, writes, after, costs))
