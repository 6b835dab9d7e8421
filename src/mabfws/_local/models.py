"""The agents' models, from the arguments of `solve` and `execute`."""

import os
import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from mabfws._errors import InputError
from mabfws._model import Factor
from mabfws._pddl.loading import load
from mabfws._pddl.task import Task

if TYPE_CHECKING:
    from mabfws._blackbox import BlackBox


def read_task(task: Sequence[str | os.PathLike[str] | Task], agents: Sequence[str], partial: bool) -> Task | None:
    if len(task) == 1 and isinstance(task[0], Task):
        return task[0]
    if partial and not task:
        return None
    paths = [path for path in task if not isinstance(path, Task)]
    if len(paths) < len(task):
        raise InputError("give one Task, or paths")
    whole = load(*paths, agents=agents, partial=partial)
    for warning in whole.warnings:
        warnings.warn(warning, stacklevel=3)
    return whole


def names_of(task: Task | None, boxes: "Mapping[str, BlackBox | str]") -> list[str]:
    names = [factor.agent for factor in task.factors] if task else []
    if wrong := [name for name, box in boxes.items() if not (isinstance(box, str) or hasattr(box, "successors"))]:
        raise InputError(f"the model of '{wrong[0]}' must be a BlackBox, or its place as 'file.py:attribute'")
    if twice := [name for name in boxes if name.lower() in names]:
        raise InputError(f"agent '{twice[0]}' has both a factor and a Python model")
    return [*names, *boxes]


def named_models(task: Task | None, boxes: "Mapping[str, BlackBox | str]") -> "dict[str, Factor | BlackBox]":
    """With the black boxes loaded into this process."""
    names = names_of(task, boxes)
    return dict(zip(names, (*(task.factors if task else ()), *loaded_boxes(boxes).values()), strict=True))


def loaded_boxes(boxes: "Mapping[str, BlackBox | str]") -> "dict[str, BlackBox]":
    if not boxes:  # most tasks have none, and start sooner without the loader
        return {}
    from mabfws._model_code import load_model

    return {name: load_model(box) if isinstance(box, str) else box for name, box in boxes.items()}
