"""The schedule of a plan whose times the search has set. Steps that conflict may overlap in it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush

from mabfws._grounding.task import HASHED, GroundStep
from mabfws._plans.schedule import Schedule, timed_read_write_sets


def fixed_schedule(steps: Sequence[tuple[int, GroundStep]], first_private: int) -> Schedule:
    """The steps are in order of time, each with its agent. One waits for those it conflicts with that end before it."""
    begins = [step.begins or 0 for _, step in steps]
    ends = [begin + (step.duration or 0) for begin, (_, step) in zip(begins, steps, strict=True)]
    running: list[tuple[int, int]] = []
    ended = 0  # this and the like have a bit for each position
    earlier: list[int] = []  # by position: the steps that must come before it, and itself
    starts: list[int] = []
    waits, after = [], []
    for position, conflicts in enumerate(_conflicts(steps, first_private)):
        while running and running[0][0] <= begins[position]:
            ended |= 1 << heappop(running)[1]
        heappush(running, (ends[position], position))
        covered, direct = 0, list[int]()
        while left := conflicts & ended & ~covered:
            direct.insert(0, left.bit_length() - 1)
            covered |= earlier[direct[0]]
        earlier.append(covered | 1 << position)
        starts.append(max((starts[other] + 1 for other in direct), default=0))
        waits.append(tuple(other for other in direct if steps[other][0] != steps[position][0]))
        after.append(tuple(other for other in direct if steps[other][0] == steps[position][0]))
    return Schedule(starts, waits, after, begins, max(ends, default=0))


def _conflicts(steps: Sequence[tuple[int, GroundStep]], first_private: int) -> Iterator[int]:
    """With every earlier step: the last writer of a fact may be under way, and then stands for none before it."""
    readers, writers, adders = (defaultdict[tuple[int, int], int](int) for _ in range(3))
    accesses = timed_read_write_sets([step for _, step in steps], 3 * HASHED)  # of every fact
    for position, ((agent, _), access) in enumerate(zip(steps, accesses, strict=True)):
        conflicts, sums = 0, set(access.sums).difference(access.reads)
        for facts, own, others in (
            (access.reads, readers, (writers, adders)),
            (sums, adders, (writers, readers)),
            (set(access.writes) - sums, writers, (writers, readers, adders)),
        ):
            for fact in facts:
                key = -1 if fact < first_private or HASHED <= fact < 2 * HASHED else agent, fact
                for table in others:
                    conflicts |= table[key]
                own[key] |= 1 << position
        yield conflicts
