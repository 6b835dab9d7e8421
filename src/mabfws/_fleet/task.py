"""A task of routing: its owners' models, and what their reader noticed."""

from dataclasses import dataclass

from mabfws._fleet.model import Owner


@dataclass(frozen=True, slots=True)
class FleetTask:
    owners: tuple[Owner, ...]  # sorted by name
    warnings: tuple[str, ...] = ()  # for whoever holds the files: they may name private things
