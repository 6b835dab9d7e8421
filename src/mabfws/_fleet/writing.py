"""Writes a fleet's plan to a file, in the format that its name asks for."""

import os
from collections.abc import Sequence

from mabfws._errors import InputError
from mabfws._files import write_whole
from mabfws._fleet.stop_list import stop_list
from mabfws._fleet.vroom_output import vroom_output
from mabfws._routes import OrderId, Route, Settlement, Unserved


def check_suffix(path: str | os.PathLike[str]) -> None:
    if not os.fspath(path).lower().endswith((".json", ".csv")):
        raise InputError(f"{os.fspath(path)}: name a FILE.json for VROOM's format, or a FILE.csv for a list of stops")


def write_routes(
    path: str | os.PathLike[str],
    routes: Sequence[Route],
    unserved: Sequence[Unserved],
    served_by: Sequence[tuple[OrderId, str]] = (),
    settlements: Sequence[Settlement] = (),
) -> None:
    check_suffix(path)
    if os.fspath(path).lower().endswith(".csv"):
        write_whole(path, stop_list(routes, unserved, served_by))
    else:
        write_whole(path, vroom_output(routes, unserved, served_by, settlements))
