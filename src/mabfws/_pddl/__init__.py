"""The front end: everything between a task's files and its agents' factors.

`text` and `syntax` read brackets; `vocabulary`, `formulas` and `description` check a domain and problem; `loading`
picks the dialect, whose reader (`unfactored`, `factored`, `inference` or `fmap`) makes the factors of `model`.
"""

from mabfws._pddl.loading import load, load_factor, load_texts, parse_factor
from mabfws._pddl.task import Task
from mabfws._pddl.writing import write_factor

__all__ = ["Task", "load", "load_factor", "load_texts", "parse_factor", "write_factor"]
