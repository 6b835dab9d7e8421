"""Conversions between our types and their protobuf forms."""

import zlib
from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import repeat
from typing import Any

from mabfws._errors import MalformedError
from mabfws._grounding.fluents import number_from
from mabfws._grounding.tables import differences, sums
from mabfws._options import Options
from mabfws._plans.schedule import ReadWriteSet, Schedule
from mabfws._plans.shorten import EliminationState
from mabfws._protocol.transport.mailbox import require
from mabfws.v1 import peer_pb2 as pb


def options_to_proto(options: Options) -> pb.Options:
    return pb.Options(**{name: getattr(options, name) for name in pb.Options.DESCRIPTOR.fields_by_name})


def options_from_proto(message: pb.Options) -> Options:
    return Options(**{field.name: value for field, value in message.ListFields()})


def counter_fields(counters: pb.Counters) -> dict[str, Any]:
    return {field.name: value if isinstance(value, int) else tuple(value) for field, value in counters.ListFields()}


def cost_to_bytes(units: int) -> bytes:
    return units.to_bytes(units.bit_length() // 8 + 1, "little", signed=True)


def cost_from_bytes(data: bytes) -> int:
    return int.from_bytes(data, "little", signed=True)


def rows_to_proto(rows: Iterable[Sequence[int]]) -> list[pb.Numbers]:
    return [pb.Numbers(values=row) for row in rows]


def rows_from_proto(rows: Iterable[pb.Numbers]) -> list[tuple[int, ...]]:
    return [tuple(row.values[:]) for row in rows]


def pack(numbers: Sequence[int]) -> bytes:
    """`Layout` describes the form. Long lists of facts are mostly regular, and so shrink to very little."""
    data = differences(numbers).tobytes()
    return zlib.compress(b"".join(data[first::4] for first in range(4)), 4) if data else b""


def unpack(data: bytes, limit: int) -> "array[int]":
    """At most `limit` numbers, each below that."""
    try:
        reader = zlib.decompressobj()
        by_byte = reader.decompress(data, 4 * limit + 1)
        by_number, count = bytearray(len(by_byte)), len(by_byte) // 4
        for first in range(4):
            by_number[first::4] = by_byte[first * count : (first + 1) * count]
        numbers = sums(array("i", by_number), limit)
    except (zlib.error, ValueError, IndexError):
        raise MalformedError("a list with a number that does not exist") from None
    require(reader.eof == bool(data) and not reader.unused_data, "a list that is cut short, or too long")
    return numbers


def schedule_to_proto(plan: int, schedule: Schedule) -> pb.Timetable:
    message = pb.Timetable(plan=plan, starts=schedule.starts, waits=rows_to_proto(schedule.waits))
    if schedule.duration is not None:
        message.after.extend(rows_to_proto(schedule.after))
        message.begins.extend(map(cost_to_bytes, schedule.begins))
        message.duration = cost_to_bytes(schedule.duration)
    return message


def schedule_from_proto(message: pb.Timetable) -> Schedule:
    waits, after = rows_from_proto(message.waits), rows_from_proto(message.after)
    duration = cost_from_bytes(message.duration) if message.duration else None
    return Schedule(tuple(message.starts), waits, after, list(map(cost_from_bytes, message.begins)), duration)


def read_write_sets_to_proto(plan: int, sets: Sequence[ReadWriteSet]) -> pb.Footprints:
    timed = [each for each in sets if each.after is not None]
    return pb.Footprints(
        plan=plan,
        reads=rows_to_proto(each.reads for each in sets),
        writes=rows_to_proto(each.writes for each in sets),
        after=rows_to_proto(each.after or () for each in timed),
        costs=[cost_to_bytes(each.cost) for each in timed],
        spans=[cost_to_bytes(each.duration) for each in timed if each.duration is not None],
    )


def read_write_sets_from_proto(
    message: pb.Footprints, positions: Sequence[int], is_timed: bool, has_durations: bool
) -> list[ReadWriteSet]:
    reads, writes, after = map(rows_from_proto, (message.reads, message.writes, message.after))
    require(len(reads) == len(writes) == len(positions), "read-write sets of other steps")
    if not is_timed:
        return list(map(ReadWriteSet, reads, writes))
    costs = list(map(cost_from_bytes, message.costs))
    require(len(after) == len(costs) == len(positions) and all(0 <= cost < 1 << 127 for cost in costs), "other costs")
    require(all(max(row, default=-1) < at for row, at in zip(after, positions, strict=True)), "a wait for a later step")
    spans = list(map(cost_from_bytes, message.spans))
    require(len(spans) == len(costs) * has_durations and all(0 <= span < 1 << 127 for span in spans), "other durations")
    return list(map(ReadWriteSet, reads, writes, after, costs, spans or repeat(None)))


def _versions_to_bytes(versions: int) -> bytes:
    return versions.to_bytes((versions.bit_length() + 7) // 8, "little")


def elimination_to_proto(elimination: EliminationState, plan: int, stage: int) -> pb.Replay:
    values = {
        fluent: pb.Spread(versions={str(value): _versions_to_bytes(some) for value, some in spread.items()})
        for fluent, spread in elimination.values.items()
    }
    return pb.Replay(
        plan=plan,
        stage=stage,
        adopt=elimination.adopt,
        promising=elimination.promising,
        public={fact: _versions_to_bytes(versions) for fact, versions in elimination.public.items()},
        values=values,
        valid=_versions_to_bytes(elimination.valid),
        dropped=elimination.dropped,
        saved={version: cost_to_bytes(cost) for version, cost in elimination.saved.items()},
        kept=elimination.kept,
    )


def elimination_from_proto(replay: pb.Replay) -> EliminationState:
    values = {
        fluent: {number_from(value): int.from_bytes(some, "little") for value, some in spread.versions.items()}
        for fluent, spread in replay.values.items()
    }
    return EliminationState(
        adopt=replay.adopt if replay.HasField("adopt") else None,
        promising=list(replay.promising),
        public={fact: int.from_bytes(versions, "little") for fact, versions in replay.public.items()},
        values=values,
        valid=int.from_bytes(replay.valid, "little"),
        dropped=Counter(dict(replay.dropped)),
        saved=Counter({version: cost_from_bytes(cost) for version, cost in replay.saved.items()}),
        kept=list(replay.kept),
    )
