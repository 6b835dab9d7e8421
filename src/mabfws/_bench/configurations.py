"""The planners under test: `mabfws solve` with some flags, or somebody else's command."""

import shlex
import shutil
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from mabfws._errors import InputError

PAPER = tuple(f"{name}=--heuristic {name}" for name in ("hff", "f1", "f2", "f3", "f4", "f5", "f6"))
WIDTH_EXPERIMENT = ("width-1=--heuristic g --width 1", "width-2=--heuristic g --width 2", "hff=--heuristic hff")

_SET_BY_THE_BENCHMARK = ("--time-limit", "--json", "--plan")


@dataclass(frozen=True, slots=True)
class Configuration:
    name: str
    words: tuple[str, ...]  # flags of `mabfws solve`, or an external command's template
    external: bool = False

    @property
    def settings(self) -> str:
        return shlex.join(self.words if self.external else ("mabfws", "solve", *self.words))

    @property
    def runs_to_the_limit(self) -> bool:
        """Whether a plan may rightly come a moment after the time limit."""
        return self.external or any(word == "--optimize" or word.endswith("makespan") for word in self.words)

    def command(self, paths: Sequence[Path], time_limit: float) -> list[str] | None:
        """None if the template has no place for this form of task."""
        files, limit = [str(path) for path in paths], f"{time_limit:g}"
        if not self.external:
            return [sys.executable, "-m", "mabfws", "solve", *files, "--json", "--time-limit", limit, *self.words]
        domain, problem = files if len(files) == 2 else (None, None)
        folder = files[0] if len(files) == 1 else None
        places = {"{domain}": domain, "{problem}": problem, "{folder}": folder, "{limit}": limit}
        command: list[str] = []
        for word in self.words:
            for place, value in places.items():
                if place in word:
                    if value is None:
                        return None
                    word = word.replace(place, value)
            command += files if word == "{task}" else [word]
        return command


def own_configuration(text: str) -> Configuration:
    """From `NAME=FLAGS`, or from `NAME` alone for the default search."""
    name, flags = split_name(text)
    words = _words(flags)
    for word in words:
        if (flag := word.partition("=")[0]) in _SET_BY_THE_BENCHMARK:
            raise InputError(f"configuration {name!r}: leave out {flag}, which the benchmark sets itself")
    return Configuration(name, words)


def external_configuration(text: str) -> Configuration:
    name, template = split_name(text)
    if not any(place in template for place in ("{task}", "{problem}", "{folder}")):
        raise InputError(f"the command of {name!r} needs {{task}}, {{folder}}, or {{domain}} and {{problem}}")
    return Configuration(name, command_words(template), external=True)


def command_words(text: str) -> tuple[str, ...]:
    words = _words(text)
    if not words or not shutil.which(words[0]):
        raise InputError(f"cannot run {text!r}: no such program")
    return words


def split_name(text: str) -> tuple[str, str]:
    name, _, rest = text.partition("=")
    if not name[:1].isalnum() or not all(letter.isalnum() or letter in "-_.+" for letter in name):
        raise InputError(f"{text!r} must start with a name of letters, digits and -_.+ and then '='")
    return name, rest


def _words(text: str) -> tuple[str, ...]:
    try:
        return tuple(shlex.split(text))
    except ValueError as error:
        raise InputError(f"cannot split {text!r} into words: {str(error).lower()}") from None
