"""The arguments that name a task, for every command that takes one."""

import argparse
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from typing import TYPE_CHECKING

from mabfws._errors import InputError
from mabfws._flag_types import percentage
from mabfws._local.models import names_of
from mabfws._pddl.task import Task

if TYPE_CHECKING:
    from mabfws._blackbox import BlackBox


def add_task(parser: argparse.ArgumentParser, *, takes_models: bool = False, takes_fleets: bool = False) -> None:
    meaning = "a domain and a problem file, or a folder of factors" + ", or fleet models in JSON or CSV" * takes_fleets
    meaning += "; none if all agents are models" * takes_models
    parser.add_argument("task", nargs="*" if takes_models else "+", metavar="TASK", help=meaning)
    add_agent_types(parser)
    if takes_models:
        add_models(parser)


def add_agent_types(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--agents",
        nargs="+",
        default=[],
        metavar="TYPE",
        help="after the paths, for plain PDDL: the objects of these types are the agents, and privacy is inferred",
    )


def add_blur(parser: argparse.ArgumentParser) -> None:
    meaning = "for fleets, in place of their models': by how much each owner blurs its prices in trades"
    parser.add_argument("--blur", type=percentage, metavar="PERCENT", help=meaning)


def add_models(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--model", action="append", default=[], metavar="AGENT=FILE.py:NAME", help="add an agent written in Python"
    )


def models_of(arguments: argparse.Namespace) -> dict[str, str]:
    if malformed := [model for model in arguments.model if "=" not in model]:
        raise InputError(f"--model {malformed[0]}: write AGENT=FILE.py:NAME")
    models: dict[str, str] = dict(model.split("=", 1) for model in arguments.model)
    if len(models) < len(arguments.model):
        raise InputError("two --model flags name one agent")
    return models


def boxes_of(arguments: argparse.Namespace, task: Task) -> "dict[str, BlackBox]":
    """Loaded into this process."""
    from mabfws._model_code import load_model

    names_of(task, places := models_of(arguments))
    with redirect_stdout(sys.stderr):
        return {name: load_model(place) for name, place in places.items()}


def load_task(arguments: argparse.Namespace, paths: Sequence[str] | None = None, *, partial: bool = False) -> Task:
    """The task that the arguments name. Its warnings go to standard error."""
    paths, has_models = arguments.task if paths is None else paths, bool(getattr(arguments, "model", None))
    if has_models and not paths:
        return Task(())
    from mabfws._pddl.loading import load

    task = load(*paths, agents=arguments.agents, partial=partial or has_models)
    warn(task.warnings)
    return task


def warn(warnings: Sequence[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
