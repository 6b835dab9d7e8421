"""A black box may have several moves of one name, and a plan does not say which is meant. So its check backtracks."""

from collections.abc import Hashable

from mabfws._plans.interpreter import Fault


class Choices:
    def __init__(self) -> None:
        self._path: list[list[int]] = []  # each choice, and how many there were
        self._depth = 0
        self._tried: set[Hashable] = set()

    def choose(self, count: int, where: Hashable) -> int:
        if self._depth == len(self._path):
            if where in self._tried:
                raise Fault(5, "it has been tried from here")
            self._tried.add(where)
            self._path.append([0, count])
        self._depth += 1
        return self._path[self._depth - 1][0]

    def backtrack(self) -> bool:
        """Return whether the check is to run again."""
        self._depth = 0
        while self._path and self._path[-1][0] + 1 == self._path[-1][1]:
            self._path.pop()
        if self._path:
            self._path[-1][0] += 1
        return bool(self._path)
