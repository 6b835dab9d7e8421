"""Fills a folder, for the commands that write several files and take `--force`."""

from collections.abc import Mapping
from pathlib import Path

from mabfws._errors import InputError
from mabfws._files import write_whole


def write_folder(files: Mapping[Path, bytes], is_forced: bool) -> None:
    for path, data in files.items():
        if path.exists() and not is_forced and path.read_bytes() != data:
            raise InputError(f"{path}: exists and differs; choose an empty folder, or replace it with --force")
    for path, data in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        if not path.exists() or path.read_bytes() != data:
            write_whole(path, data)
        print(path)
