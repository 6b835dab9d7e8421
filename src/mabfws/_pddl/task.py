"""A task: its agents' factors."""

from dataclasses import dataclass

from mabfws._pddl.model import Factor


@dataclass(frozen=True, slots=True)
class Task:
    factors: tuple[Factor, ...]  # sorted by agent
    warnings: tuple[str, ...] = ()  # for whoever holds the files: they may name private things
    partial: bool = False  # one owner's factor, read without the others
