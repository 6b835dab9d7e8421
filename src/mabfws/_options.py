"""What a user can choose about one job."""

import math
from dataclasses import dataclass

from mabfws._errors import InputError

HEURISTICS = ("hff", "f1", "f2", "f3", "f4", "f5", "f6", "g")
SEARCHES = ("mafs", "siw", "mafsb")
OBJECTIVES = ("cost", "makespan", "flow")
SHARES = ("states", "reachability", "trades", "plans")  # each allows all that those before it do
SEARCH_SHARES = ("states", "reachability", "plans")  # those that differ for a search of states


def truth(name: str, value: object) -> bool:
    """Any string but the empty one is true to Python, though it may say no."""
    if isinstance(value, str) and value.lower() not in ("", "1", "true", "yes", "on"):
        raise InputError(f"{name} must be True or False, not {value!r}")
    return bool(value)


@dataclass(frozen=True, slots=True, kw_only=True)
class Options:
    """The flags of `mabfws solve`. With neither `heuristic` nor `search`, the default search runs."""

    heuristic: str | None = None
    width: int | None = None
    search: str | None = None
    share: str = "plans"
    filter_messages: bool = False
    optimize: bool = False
    seed: int = 0
    time_limit: float | None = None  # seconds
    memory_limit: int | None = None  # megabytes, all agents together
    hide_costs: bool = False
    objective: str = "cost"
    best_effort: bool = False
    settle: bool = False

    @property
    def is_default_search(self) -> bool:
        return not self.heuristic and not self.search

    @property
    def improves(self) -> bool:
        """Whether the job goes on after its first plan."""
        return self.optimize or self.objective != "cost"

    @property
    def needs_costs(self) -> bool:
        """Whether each state must carry its cost, from which peers can work out private prices."""
        return self.optimize or bool(self.width) or not self.is_default_search

    def check_can_repair(self) -> None:
        if self.width or not self.is_default_search:
            raise InputError("repairing or executing a plan needs the default search, with no width")

    def check_suits(self, fleets: bool) -> None:
        """Raise if an option is only for the other kind of model."""
        if not fleets and self.settle:
            raise InputError("settle is for fleet models, whose orders have owners")
        chosen = [name for name in ("heuristic", "width", "search", "filter_messages") if getattr(self, name)]
        if fleets and (chosen or self.objective != "cost"):
            name = chosen[0].replace("_", "-") if chosen else f"the objective {self.objective}"
            raise InputError(f"{name} is for tasks in PDDL, and not for fleet models")

    def __post_init__(self) -> None:
        for name in ("filter_messages", "optimize", "hide_costs", "best_effort", "settle"):
            object.__setattr__(self, name, truth(name, getattr(self, name)))
        for name, allowed in (
            ("heuristic", (None, *HEURISTICS)),
            ("search", (None, *SEARCHES)),
            ("width", (None, 1, 2)),
            ("share", SHARES),
            ("objective", OBJECTIVES),
        ):
            if getattr(self, name) not in allowed:
                choices = ", ".join(str(choice) for choice in allowed if choice)
                raise InputError(f"{name} must be one of {choices}, not {getattr(self, name)!r}")
        if self.heuristic and self.search:
            raise InputError("choose a heuristic or a search, not both")
        if self.search == "mafsb" and self.share == "states":
            raise InputError("mafsb tells which public facts each agent needs, which share 'states' forbids")
        trades_blindly = self.share == "trades" and self.is_default_search and not self.width
        if self.hide_costs and self.needs_costs and not trades_blindly:
            hint = "; routing can optimize without, at share 'trades'" * (self.is_default_search and not self.width)
            raise InputError(
                f"optimize, width and the published searches disclose costs, which hide-costs forbids{hint}"
            )
        if self.objective != "cost" and (self.width or not self.is_default_search):
            raise InputError(f"the objective {self.objective} needs the default search, with no width")
        if self.objective != "cost" and not trades_blindly and (self.share != "plans" or self.hide_costs):
            raise InputError(
                f"the objective {self.objective} discloses drafts and costs, so it needs share 'plans', "
                "or for routing 'trades'"
            )
        for name in ("time_limit", "memory_limit"):
            if (limit := getattr(self, name)) is not None and not (
                hasattr(limit, "__float__") and 0 < limit < math.inf
            ):
                raise InputError(f"the {name.replace('_', ' ')} must be a number above zero, not {limit!r}")
        if not (hasattr(self.seed, "__index__") and 0 <= self.seed < 2**63):
            raise InputError(f"the seed must be a whole number from 0 to 2^63 - 1, not {self.seed!r}")
