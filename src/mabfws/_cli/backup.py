"""`mabfws backup` and `restore`: a coordinator's jobs, or an owner's steps."""

import argparse
import os
import shutil
import sys
from contextlib import closing, nullcontext
from pathlib import Path

from mabfws._errors import InputError
from mabfws._files import AtomicFile, check_outputs, is_stream
from mabfws._service import backup

_STATE = "the service's --state folder; the service may be running"


def configure(name: str, parser: argparse.ArgumentParser) -> None:
    if name == "backup":
        parser.add_argument("state", type=Path, metavar="STATE", help=_STATE)
        parser.add_argument("file", metavar="FILE", help="where to write, or - for standard output")
    else:
        parser.add_argument("file", metavar="FILE", help="from 'mabfws backup', or - for standard input")
        parser.add_argument("state", type=Path, metavar="STATE", help=_STATE)


def run(name: str, arguments: argparse.Namespace) -> int:
    is_standard = arguments.file == "-"
    if is_standard and (sys.stdout if name == "backup" else sys.stdin).isatty():
        raise InputError("a backup is binary: redirect it, and use 'exec' without a terminal")
    if name == "restore":
        with nullcontext(sys.stdin.buffer) if is_standard else open(arguments.file, "rb") as file:
            path = backup.stage(file, "the input" if is_standard else arguments.file, arguments.state)
        print(f"the backup is whole, and replaces {path} when the service next starts", file=sys.stderr)
        return 0
    path = backup.database_in(arguments.state)
    if is_standard:
        with backup.snapshot(path) as copy:
            shutil.copyfileobj(copy, sys.stdout.buffer)
        sys.stdout.flush()
        return 0
    if Path(arguments.file).resolve().parent == path.resolve().parent:
        raise InputError(f"{arguments.file}: keep a backup outside the folder that it is a copy of")
    check_outputs([arguments.file], [arguments.state])
    if is_stream(Path(arguments.file)):
        with backup.snapshot(path) as copy, open(arguments.file, "ab") as stream:
            shutil.copyfileobj(copy, stream)
        return 0
    with backup.snapshot(path) as copy, closing(AtomicFile(arguments.file, 0o600)) as output:
        shutil.copyfileobj(copy, output.file)
        output.file.flush()
        os.fsync(output.file.fileno())
        output.keep()
    return 0
