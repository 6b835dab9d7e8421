"""The positions that vehicles reach, and the moves between them."""

from collections.abc import Iterable, Sequence

from mabfws._model import Fact
from mabfws._recognition.fluents import abstracted
from mabfws._recognition.holds import joined_move, ways_to_release
from mabfws._recognition.model import ANYWHERE, Move, NotRoutable
from mabfws._recognition.queries import Row
from mabfws._recognition.steps import Steps

Position = tuple[Fact, ...]  # in order, with `VEHICLE` for the vehicle's name
_MOST_POSITIONS = 100_000
_MOST_REPEATS = (
    30_000  # of one step in several positions, which multiply where a vehicle has settings as well as a place
)


class Positions:
    def __init__(self) -> None:
        self.all: list[Position] = []
        self._numbers: dict[Position, int] = {}
        self._with: dict[Fact, list[int]] = {}
        self._repeats = 0

    def count_repeats(self, count: int) -> None:
        self._repeats += count
        if self._repeats > _MOST_REPEATS:
            raise NotRoutable("its vehicles have too many combinations of places and settings")

    def number(self, position: Position) -> int:
        if (number := self._numbers.get(position)) is None:
            number = self._numbers[position] = len(self.all)
            if number == _MOST_POSITIONS:
                raise NotRoutable(f"its vehicles have more than {_MOST_POSITIONS:,} positions")
            self.all.append(position)
            for fact in position:
                self._with.setdefault(fact, []).append(number)
        return number

    def where(self, needs: Sequence[Fact], forbids: Sequence[Fact], reach: frozenset[int]) -> list[int]:
        found = [number for number in (self._with.get(needs[0], ()) if needs else sorted(reach)) if number in reach]
        if len(needs) == 1 and not forbids:
            return found
        return [number for number in found if _fits(self.all[number], needs, forbids)]

    def of_step(self, steps: Steps, row: Row, reach: frozenset[int]) -> list[int]:
        if not steps.needs and not steps.forbids:
            return [ANYWHERE]
        return self.where([need(row) for need in steps.needs], [each(row) for each in steps.forbids], reach)


def _fits(position: Position, needs: Iterable[Fact], forbids: Iterable[Fact]) -> bool:
    return all(fact in position for fact in needs) and not any(fact in position for fact in forbids)


class Moves:
    """Those of one action, for all the vehicles that have the same."""

    def __init__(self, steps: Steps, vehicle: str, positions: Positions) -> None:
        self._steps, self._positions = steps, positions
        self.schema, operator = steps.schema, steps.operator
        self._leaves, self._enters = (
            [steps.layout.getter(abstracted(atom, operator.vehicle)) for atom in atoms]
            for atoms in (operator.leaves, operator.enters)
        )
        self._is_plain = len(operator.enters) == 1 and {(c.atom, c.positive) for c in operator.position} == {
            (atom, True) for atom in operator.leaves
        }
        self._rows: dict[Fact, list[Row]] = {}  # by the first fact that they need
        for row in steps.query(())((vehicle,)):
            self._rows.setdefault(steps.needs[0](row) if steps.needs else (), []).append(row)
        self._from: dict[int, list[Move]] = {}
        self._tried: set[Fact] = set()

    def leaving(self, origin: int) -> list[Move]:
        if origin not in self._from:
            self._from[origin] = moves = []
            steps, number = self._steps, self._positions.number
            position = self._positions.all[origin]
            is_plain = self._is_plain and len(position) == len(steps.needs) == 1
            facts = [fact for fact in (*position, ()) if fact in self._rows]
            self._positions.count_repeats(sum(len(self._rows[fact]) for fact in self._tried.intersection(facts)))
            self._tried.update(facts)
            for row in (row for fact in facts for row in self._rows[fact]):
                after = (self._enters[0](row),) if is_plain else self._after(position, row)
                if after is not None and after != position and (terms := steps.terms(row)):
                    moves.append(Move(origin, number(after), *terms, (steps, row)))
        return self._from[origin]

    def _after(self, position: Position, row: Row) -> Position | None:
        steps = self._steps
        if not _fits(position, (need(row) for need in steps.needs), (each(row) for each in steps.forbids)):
            return None
        facts = set(position).difference(each(row) for each in self._leaves).union(each(row) for each in self._enters)
        return tuple(sorted(facts))


class Graph:
    """The moves of all of a vehicle's actions, as far as they have been explored."""

    def __init__(self, parts: list[Moves], gap: int) -> None:
        self._parts, self.gap = parts, gap
        self.stays: list[tuple[Move, Move]] = []  # into a position in which it holds a lock, and straight back
        self.moves: list[Move] = []
        self._next: dict[int, dict[int, None]] = {}
        self._reach: dict[int, frozenset[int]] = {}

    @property
    def positions(self) -> frozenset[int]:
        return frozenset(self._next)

    def _leaving(self, origin: int) -> list[Move]:
        return [move for part in self._parts for move in part.leaving(origin)]

    def _whole_moves(self, part: Moves, origin: int) -> list[Move]:
        if not part.schema.takes:
            return [] if part.schema.releases else part.leaving(origin)
        ways = [way for first in part.leaving(origin) for way in ways_to_release(first, self._leaving)]
        self.stays += [(way[0], way[1]) for way in ways if len(way) == 2 and way[1].target == origin]
        moves = [joined_move(way, self.gap) for way in ways if way[-1].target != origin]
        return [move for move in moves if move.windows != ()]

    def reach(self, start: int) -> frozenset[int]:
        if start not in self._reach:
            seen, pending = {start}, [start]
            for origin in pending:
                if origin not in self._next:
                    moves = [move for part in self._parts for move in self._whole_moves(part, origin)]
                    self.moves += moves
                    self._next[origin] = dict.fromkeys([move.target for move in moves])
                pending += (new := [target for target in self._next[origin] if target not in seen])
                seen.update(new)
            self._reach[start] = frozenset(seen)
        return self._reach[start]
