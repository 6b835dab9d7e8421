"""`mabfws factor`: writes each agent's own domain and problem file."""

import argparse
from pathlib import Path

from mabfws._cli.arguments import add_task, load_task
from mabfws._cli.folders import write_folder
from mabfws._errors import InputError
from mabfws._fleet.loading import holds_fleets
from mabfws._pddl.folder import task_files
from mabfws._pddl.writing import write_factor


def configure(name: str, parser: argparse.ArgumentParser) -> None:
    add_task(parser, takes_fleets=True)
    meaning = "gets domain-AGENT.pddl and problem-AGENT.pddl, or for fleets OWNER.json"
    parser.add_argument("folder", type=Path, metavar="FOLDER", help=meaning)
    parser.add_argument("--force", action="store_true", help="replace files of the same names that differ")


def run(name: str, arguments: argparse.Namespace) -> int:
    folder: Path = arguments.folder
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: not a folder; the last argument is the folder to write the factors to")
    if holds_fleets(arguments.task):
        from mabfws._cli.fleets import factor_fleets

        return factor_fleets(arguments)
    files = {}
    for factor in load_task(arguments).factors:
        if not set(factor.agent).isdisjoint("/\\"):
            raise InputError(f"agent '{factor.agent}' cannot be part of a file's name; rename it")
        for kind, text in zip(("domain", "problem"), write_factor(factor), strict=True):
            files[folder / f"{kind}-{factor.agent}.pddl"] = text.encode()
    inputs = task_files(*arguments.task)
    for path in sorted([*folder.glob("domain-*.pddl"), *folder.glob("problem-*.pddl")]):
        if path not in files:
            raise InputError(f"{path}: would be read as another factor of this task; choose an empty folder")
        if path.read_bytes() != files[path] and any(map(path.samefile, inputs)):
            raise InputError(f"{path}: is an input, and would be overwritten; choose another folder")
    write_folder(files, arguments.force)
    return 0
