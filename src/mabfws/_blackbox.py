"""An agent written in Python, with no PDDL."""

import dataclasses
import importlib
import json
import runpy
import traceback
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mabfws._errors import InputError, ModelError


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


def model_error(error: BaseException) -> ModelError:
    place = _place_of(error)
    return ModelError(f"{place}{place and ': '}the model raised {type(error).__name__}: {error}")


def _place_of(error: BaseException) -> str:
    """The last line that ran in the model's own file, which is the first that is not ours or Python's loader."""
    ours = f"{Path(__file__).parent}/"
    frames = [f for f in traceback.extract_tb(error.__traceback__) if not f.filename.startswith((ours, "<frozen"))]
    frames = [frame for frame in frames if frame.filename != importlib.__file__]
    return next((f"{f.filename}:{f.lineno}" for f in reversed(frames) if f.filename == frames[0].filename), "")


def load_model(name: str, again: bool = False) -> BlackBox:
    """The model that `module:attribute` or `file.py:attribute` names. This runs the owner's code, anew if `again`."""
    source, _, attribute = name.rpartition(":")
    if not source or not attribute:
        raise InputError(f"'{name}' names no model; write module:attribute or file.py:attribute")
    try:
        if source.endswith(".py"):
            names = runpy.run_path(source)
        else:
            names = runpy.run_module(source) if again else vars(importlib.import_module(source))
    except (Exception, SystemExit) as error:
        raise InputError(
            f"{_place_of(error) or source}: cannot load the model: {type(error).__name__}: {error}"
        ) from error
    model = names.get(attribute)
    if not isinstance(model, BlackBox):
        raise InputError(f"{source}: '{attribute}' is not a mabfws.BlackBox")
    return model
