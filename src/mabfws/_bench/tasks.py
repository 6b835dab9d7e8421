"""Find the tasks in a folder tree, and choose among them."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from mabfws._errors import InputError


@dataclass(frozen=True)
class BenchTask:
    domain: str
    name: str
    paths: tuple[Path, ...]  # a domain and a problem file, or a folder of factors

    @property
    def label(self) -> str:
        return f"{self.domain}/{self.name}"

    @contextmanager
    def files(self) -> Iterator[tuple[Path, ...]]:
        """What to give to a planner."""
        yield self.paths


def find_tasks(roots: Sequence[Path]) -> list[BenchTask]:
    """Every task under these folders, in natural order. The innermost folders name it, whichever root is given."""
    found: dict[str, BenchTask] = {}
    for root in roots:
        if not root.is_dir():
            raise InputError(f"{root}: not a folder")
        files: dict[Path, list[Path]] = {}
        for path in _pddl_files(root.resolve(), frozenset()):
            files.setdefault(path.parent, []).append(path)
        tasks = [task for folder, paths in files.items() for task in _tasks_in(folder, paths)]
        if not tasks:
            raise InputError(f"{root}: no task found; a task's domain files have 'domain' in their names")
        for task in tasks:
            if (first := found.setdefault(task.label, task)) != task:
                raise InputError(f"{first.paths[-1]} and {task.paths[-1]} would both be called {task.label}")
    return sorted(found.values(), key=lambda task: natural_order(task.label))


def natural_order(name: str) -> list[tuple[str, int]]:
    """A sort key that puts p2 before p10."""
    return [(text, int(digits or -1)) for text, digits in re.findall(r"(\D*)(\d*)", name)]


def matching(tasks: Sequence[BenchTask], only: Sequence[str], skip: Sequence[str]) -> list[BenchTask]:
    """A pattern is a glob for `DOMAIN` or `DOMAIN/TASK`. One in `only` that matches nothing is taken for a mistake."""
    for pattern in only:
        if not any(_matches(task, pattern) for task in tasks):
            raise InputError(f"no task matches {pattern!r}; tasks have names such as {tasks[0].label!r}")
    return [
        task
        for task in tasks
        if (not only or any(_matches(task, pattern) for pattern in only))
        and not any(_matches(task, pattern) for pattern in skip)
    ]


def read_list(path: Path) -> list[str]:
    """One pattern a line; `#` starts a comment, and a tab may stand for the slash."""
    lines = (line.partition("#")[0].strip() for line in path.read_text("utf-8-sig", errors="replace").splitlines())
    if patterns := [line.replace("\t", "/") for line in lines if line]:
        return patterns
    raise InputError(f"{path}: names no task")


def _matches(task: BenchTask, pattern: str) -> bool:
    return any(name == pattern or fnmatchcase(name, pattern) for name in (task.label, task.domain))


def _pddl_files(folder: Path, above: frozenset[Path]) -> Iterator[Path]:
    """Follows links, but not round a loop."""
    if (real := folder.resolve()) in above:
        return
    for path in sorted(folder.iterdir()):
        if path.name.startswith("."):
            continue
        if path.is_dir():
            yield from _pddl_files(path, above | {real})
        elif path.suffix.lower() == ".pddl":
            yield path


def _tasks_in(folder: Path, files: Sequence[Path]) -> list[BenchTask]:
    domains = [path for path in files if "domain" in path.stem.lower()]
    problems = {path.stem.lower(): path for path in files if path not in domains}
    if not domains or not problems:
        return []
    if len(domains) == 1:
        first = next(iter(problems.values()))
        if b":global-goal" in first.read_bytes().lower():  # FMAP: one domain, and a problem file an agent
            return [BenchTask(folder.parent.name, folder.name, (folder,))]
        if list(problems) == ["problem"]:
            return [BenchTask(folder.parent.name, folder.name, (domains[0], first))]
        return [BenchTask(folder.name, path.stem, (domains[0], path)) for path in problems.values()]
    own_domain = {domain.stem.lower().replace("domain", "", 1).strip("-_."): domain for domain in domains}
    if problems.keys() <= own_domain.keys():  # p01-domain.pddl beside p01.pddl
        return [BenchTask(folder.name, path.stem, (own_domain[stem], path)) for stem, path in problems.items()]
    return [BenchTask(folder.parent.name, folder.name, (folder,))]
