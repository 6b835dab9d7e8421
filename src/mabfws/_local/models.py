"""The agents' models, from the arguments of `solve` and `execute`."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from mabfws._errors import InputError, UnsupportedError
from mabfws._fleet.loading import fleet_task, holds_fleets, load_fleets
from mabfws._model import Factor
from mabfws._options import Options
from mabfws._pddl.task import Task

if TYPE_CHECKING:
    from mabfws._blackbox import BlackBox
    from mabfws._fleet.model import Owner
    from mabfws._fleet.task import FleetTask


def are_fleets(task: Sequence[Any]) -> bool:
    """Of paths, or of models in Python."""
    if all(isinstance(each, str | os.PathLike) for each in task):
        return bool(task) and holds_fleets(task)
    from mabfws._fleet.model import Owner
    from mabfws._fleet.task import FleetTask

    return any(isinstance(each, Owner | FleetTask) for each in task)


def refuse_fleets(task: Sequence[Any], what: str) -> None:
    if are_fleets(task):
        raise UnsupportedError(f"{what} takes tasks in PDDL, and no fleet models; plan those with solve or submit")


def refuse_unroutable(task: Task | None, what: str) -> None:
    """For whoever holds the task, as the message says what its factors have."""
    factors = task.factors if task else ()
    if not (factor := next((each for each in factors if each.needs_timeline), None)):
        return
    from mabfws._execution.factor_model import FactorModel
    from mabfws._execution.rolling.models import routable
    from mabfws._recognition.model import NotRoutable

    features = {
        "timed literals": factor.timed_literals,
        "constraints": factor.constraints,
        "preferences": factor.preferences or any(action.preferences for action in factor.actions),
    }
    name = next((name for name, has in features.items() if has), "a metric that steps may improve")
    for each in factors:
        try:
            routable(FactorModel(each))
        except NotRoutable as why:
            raise UnsupportedError(
                f"{what} takes a task with {name} only if it is routing; for '{each.agent}', {why}"
            ) from None


def models_to_execute(
    task: Sequence[Any], options: Options, agents: Sequence[str], boxes: "Mapping[str, BlackBox | str]"
) -> "Mapping[str, Factor | BlackBox | Owner]":
    check_options(options, has_fleets := are_fleets(task), agents=agents, model=boxes)
    if not has_fleets:
        refuse_unroutable(whole := read_task(task, agents, bool(boxes)), "execute")
        return named_models(whole, boxes)
    for warning in (fleets := read_fleets(task)).warnings:
        warnings.warn(warning, stacklevel=3)
    return {owner.name: owner for owner in fleets.owners}


def check_options(options: Options, has_fleets: bool, blur: float | None = None, **only_for_pddl: object) -> None:
    """Refuse, by name and before a job starts, what its kind of model does not take."""
    options.check_suits(has_fleets)
    if has_fleets and (given := [name for name, value in only_for_pddl.items() if value]):
        raise InputError(f"{given[0]} is for tasks in PDDL, and not for fleet models")
    if not has_fleets and blur is not None:
        raise InputError("blur is for fleet models, whose owners trade orders")


def read_fleets(task: Sequence[Any], blur: float | None = None) -> "FleetTask":
    """The caller passes its warnings on."""
    from mabfws._fleet.model import Owner
    from mabfws._fleet.task import FleetTask

    if len(task) == 1 and isinstance(task[0], FleetTask):
        whole = replace(task[0], warnings=())
    elif all(isinstance(each, Owner) for each in task):
        whole = fleet_task(task)
    elif all(isinstance(each, str | os.PathLike) for each in task):
        whole = load_fleets(*task)
    else:
        raise InputError("give either paths, or an Owner for each argument")
    return replace(whole, owners=tuple(blurred(owner, blur) for owner in whole.owners))


def blurred(owner: "Owner", blur: float | None) -> "Owner":
    """With this blur, if any, in place of its own."""
    if blur is not None and not (isinstance(blur, int | float) and 0 <= blur <= 50):
        raise InputError(f"blur must be a percentage from 0 to 50, not {blur!r}")
    return owner if blur is None else replace(owner, blur=blur)


def read_task(task: Sequence[Any], agents: Sequence[str], partial: bool) -> Task | None:
    if len(task) == 1 and isinstance(task[0], Task):
        return task[0]
    if partial and not task:
        return None
    paths = [path for path in task if not isinstance(path, Task)]
    if len(paths) < len(task):
        raise InputError("give one Task, or paths")
    from mabfws._pddl.loading import load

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
