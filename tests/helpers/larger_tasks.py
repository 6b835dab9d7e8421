"""Tasks with parameters and some tens of steps, for tests that a tiny task would not exercise."""

from jobs import fleet
from support import DATA

from mabfws._pddl.loading import load


def larger_task(name):
    """`joinery`, which has dead ends and agents that are private objects, or a family of generated fleets."""
    return load(DATA / name) if name == "joinery" else fleet(name, 3, 4)
