"""`mabfws examples`: writes out the examples that the manual uses."""

import argparse
from importlib.resources import files
from pathlib import Path

from mabfws._cli.folders import write_folder


def configure(name: str, parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, nargs="?", default="examples", metavar="FOLDER", help="default: examples")
    parser.add_argument("--force", action="store_true", help="replace files of the same names that differ")


def run(name: str, arguments: argparse.Namespace) -> int:
    shipped = Path(str(files("mabfws") / "_examples"))
    found = sorted(path for path in shipped.rglob("*") if path.suffix in (".py", ".pddl", ".json", ".conf"))
    write_folder({arguments.folder / path.relative_to(shipped): path.read_bytes() for path in found}, arguments.force)
    return 0
