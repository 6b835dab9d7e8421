"""What an agent needs of a search, of whatever kind."""

from collections.abc import Sequence
from typing import Protocol


class Search(Protocol):
    """One agent's side of one search. It only chooses what to expand.

    Its states are in a `StateRegistry`. It takes those that arrive from a `StateExchange`, and offers the exchange each
    that it is about to expand; the exchange decides whether that leaves the agent, and for whom.
    """

    def step(self, budget: int) -> None:
        """Search for about this much work. End early with news that peers should have at once."""

    def allow_not_novel(self, count: int) -> None:
        """Until the next call, expand at most so many states that are not novel; any number if it is negative."""

    @property
    def can_step(self) -> bool: ...

    @property
    def open_states(self) -> int:
        """Zero only if it has nothing left to expand."""

    @property
    def goal(self) -> int | None:
        """A goal state that is within the registry's bound."""

    @property
    def fewest_goals(self) -> int:
        """Among the states expanded, by the strategy's measure of progress."""

    @property
    def nearest(self) -> int:
        """The state that has so few."""

    @property
    def expanded(self) -> int: ...

    @property
    def generated(self) -> int: ...

    @property
    def by_novelty(self) -> Sequence[int]:
        """Expansions at novelty 1, 2 and more."""

    @property
    def gains(self) -> int:
        """Expansions at novelty 1 of states as near to the goal as any."""

    @property
    def work(self) -> int: ...

    @property
    def memory(self) -> int: ...
