"""Finds a task's files in a folder, and tells from their names whose they are."""

import os
import re
from collections.abc import Iterator, Mapping

from mabfws._errors import InputError
from mabfws._pddl import limits
from mabfws._pddl.syntax import DEFINITION, Source, sources_in
from mabfws._pddl.text import decode, fold, read_bytes

_ENDING = re.compile(r"\.(ma-?)?pddl(\.txt)?$")
_ROLE = re.compile(r"(?:domain|problem)[-_. ]+(.*)|(.*?)[-_. ]*(?:domain|problem)|(?:domain|problem)(.*)")


def task_files(*paths: str) -> list[str]:
    """A folder stands for its PDDL files, or else for those of the folders just under it."""

    def files_in(folder: str) -> list[str]:
        return _candidates(folder) or [path for e in _entries(folder) if e.is_dir() for path in _candidates(e.path)]

    return [file for path in paths for file in (files_in(path) if os.path.isdir(path) else [path])]


def read_folder(folder: str) -> dict[str, bytes]:
    files, size = {}, 0
    for path in task_files(folder):
        files[path] = read_bytes(path)
        if (size := size + len(files[path])) > limits.TASK_BYTES:
            raise InputError(f"{folder}: larger than the limit of {limits.TASK_BYTES >> 20} MB a task")
    if not files:
        raise InputError(f"{folder}: no PDDL files here; expected domain-AGENT.pddl and problem-AGENT.pddl")
    return files


def _entries(folder: str) -> list[os.DirEntry[str]]:
    """Without what editors, archivers and file managers leave behind."""
    try:
        with os.scandir(folder) as entries:
            return sorted((e for e in entries if not e.name.startswith((".", "~", "#", "__"))), key=lambda e: e.name)
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}") from None


def _candidates(folder: str) -> list[str]:
    files = [entry for entry in _entries(folder) if entry.is_file()]
    found = [entry.path for entry in files if _ENDING.search(entry.name.lower())]
    return found or [e.path for e in files if re.fullmatch(r"[^.]*(domain|problem)[^.~]*(\.txt|\.md)?", e.name.lower())]


def sources(files: Mapping[str, str | bytes]) -> Iterator[Source]:
    """The domains and problems. A file is passed over if neither its name nor its text says that it is one."""
    if sum(map(len, files.values())) > limits.TASK_BYTES:
        raise InputError(f"the files are larger than the limit of {limits.TASK_BYTES >> 20} MB a task")
    size = 0
    for name in sorted(files):
        try:
            found = sources_in(name, files[name])
        except InputError:
            claims = _ROLE.fullmatch(stem(name)) and _ENDING.search(name.lower())
            if claims or len(files) <= 2 or _has_definition(name, files[name]):
                raise
            continue
        if (size := size + found[0].size) > limits.TASK_TOKENS:
            raise InputError(f"{name}: past the limit of {limits.TASK_TOKENS:,} words and brackets a task")
        yield from found


def _has_definition(name: str, data: str | bytes) -> bool:
    try:
        return len(data) > limits.FILE_BYTES or bool(DEFINITION.search(decode(name, data)[0]))
    except InputError:
        return False


def stem(name: str) -> str:
    return re.sub(r"\.(txt|md)$", "", _ENDING.sub("", fold(os.path.basename(name))))


def label(source: Source) -> str:
    """AGENT in `domain-AGENT.pddl` or `AGENT_domain.pddl`; empty for `domain.pddl`; else the whole stem."""
    match = _ROLE.fullmatch(stem(source.name))
    return "".join(match.groups("")) if match else stem(source.name)
