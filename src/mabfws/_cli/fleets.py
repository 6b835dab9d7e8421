"""`mabfws validate` and `mabfws factor` for fleet models."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from mabfws._cli.arguments import warn
from mabfws._cli.folders import write_folder
from mabfws._errors import InputError
from mabfws._fleet.folder import models_in
from mabfws._fleet.loading import owner_to_text
from mabfws._fleet.task import FleetTask
from mabfws._fleet.validate import InvalidRoutes
from mabfws._fleet.written_routes import validate_files
from mabfws._formulas.printing import number_text
from mabfws._local.models import check_options, read_fleets
from mabfws._options import Options


def fleets_of(arguments: argparse.Namespace, paths: Sequence[str]) -> FleetTask:
    """Its warnings go to standard error."""
    check_options(Options(), True, agents=arguments.agents, model=getattr(arguments, "model", None))
    task = read_fleets(paths)
    warn(task.warnings)
    return task


def validate_fleets(arguments: argparse.Namespace) -> int:
    paths = arguments.paths
    if len(paths) < 2:
        raise InputError("mabfws validate: expected the fleets' files and a PLAN, or FOLDER PLAN...")
    cut = 1 if os.path.isdir(paths[0]) else -1
    try:
        steps, cost, routes, unserved, warnings = validate_files(fleets_of(arguments, paths[:cut]), paths[cut:])
    except InvalidRoutes as fault:
        print(fault, file=sys.stderr)
        return 1
    warn(warnings)
    print(f"valid steps={steps} cost={number_text(round(cost, 6))} routes={routes} unserved={unserved}")
    return 0


def factor_fleets(arguments: argparse.Namespace) -> int:
    folder: Path = arguments.folder
    owners = fleets_of(arguments, arguments.task).owners
    files = {folder / f"{owner.name}.json": owner_to_text(owner).encode() for owner in owners}
    inputs = [file for path in arguments.task for file in (models_in(path) if os.path.isdir(path) else [path])]
    for path in files:
        if path.exists() and path.read_bytes() != files[path] and any(map(path.samefile, inputs)):
            raise InputError(f"{path}: is an input, and would be overwritten; choose another folder")
    for path in map(Path, models_in(str(folder)) if folder.exists() else ()):
        if path not in files:
            raise InputError(f"{path}: would be read as another part of this task; choose an empty folder")
    write_folder(files, arguments.force)
    return 0
