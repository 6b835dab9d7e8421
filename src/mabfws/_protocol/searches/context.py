"""What a search is made from."""

from collections.abc import Sequence

from mabfws._privacy.policy import Policy
from mabfws._protocol.startup.rounds import StartupResult
from mabfws._records import record
from mabfws._search.reachability import DeadEndCheck
from mabfws._search.states import StateExchange
from mabfws._search.strategies import Strategy


@record
class SearchContext:
    me: int
    agents: int
    policy: Policy
    startup: StartupResult
    strategy: Strategy
    exchange: StateExchange
    dead_end_check: DeadEndCheck | None
    seed: int
    weights: Sequence[int]  # of the goals
