from collections.abc import Sequence

from mabfws._core.task import Relaxation
from mabfws._search.reachability import DeadEndCheck
from mabfws._search.states import StateExchange
from mabfws._search.strategies import Strategy

HEURISTICS: dict[str, type[Heuristic]]

class Heuristic:
    value: int

class Evaluator:
    heuristics: dict[str, Heuristic]

class BestFirstSearch:
    evaluator: Evaluator
    can_step: bool
    open_states: int
    goal: int | None
    fewest_goals: int
    nearest: int
    expanded: int
    generated: int
    gains: int
    by_novelty: list[int]
    work: int
    memory: int
    def __init__(
        self,
        strategy: Strategy,
        relaxed: Relaxation,
        exchange: StateExchange,
        dead_end_check: DeadEndCheck | None = None,
        seed: int = 0,
        weights: Sequence[int] = (),
    ) -> None: ...
    def step(self, budget: int) -> None: ...
    def allow_not_novel(self, count: int) -> None: ...
