"""An agent written in Python, with no PDDL."""

import dataclasses
import json
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, slots=True)
class Move:
    """One thing that a black box can do next. Facts are written as in PDDL: `(lies box hub)`."""

    action: str  # as the plan shows it: `drive depot hub`
    state: Any  # the private state afterwards
    add: Collection[str] = ()
    delete: Collection[str] = ()
    cost: float = 1

    def __post_init__(self) -> None:
        _take_strings_whole(self, "add", "delete")


def _take_strings_whole(model: object, *fields: str) -> None:
    for field in fields:
        if isinstance(text := getattr(model, field), str):
            object.__setattr__(model, field, (text,) if text else ())


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, set | frozenset):
        return sorted(value, key=as_json)
    raise TypeError(f"a {type(value).__name__} is not JSON; give the BlackBox a `serialise` function")


def as_json(state: Any) -> bytes:
    return json.dumps(state, sort_keys=True, default=_plain).encode()


def _always(_: Any) -> bool:
    return True


@dataclass(frozen=True, slots=True, kw_only=True)
class BlackBox:
    """An agent's model as functions. Only `facts`, `holds` and `goals` are disclosed."""

    facts: Collection[str]  # the public facts that it may read or change
    initial: Any  # its private state
    successors: Callable[[Any, frozenset[str]], Iterable[Move]]  # from a private state and those of `facts` that hold
    is_goal: Callable[[Any], bool] = _always  # of a private state
    holds: Collection[str] = ()  # public facts that it knows to be true at first
    goals: Collection[str] = ()  # public facts that it wants true in the end
    serialise: Callable[[Any], bytes] = as_json  # equal states must give equal bytes, and different ones different

    def __post_init__(self) -> None:
        _take_strings_whole(self, "facts", "holds", "goals")
