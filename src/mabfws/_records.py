"""Immutable dataclasses for the modules that every `solve` must load.

A frozen dataclass compiles six methods when its module is imported, which for all of ours takes a tenth of a small job.
A record compiles one, and leaves it to mypy to refuse assignments. Public classes stay frozen dataclasses.
"""

from dataclasses import dataclass, fields
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

_Record = TypeVar("_Record")


@dataclass_transform(frozen_default=True)
def record(plain: type[_Record]) -> type[_Record]:
    plain.__doc__ = plain.__doc__ or plain.__name__  # or `dataclass` would work one out
    made: Any = dataclass(slots=True, repr=False, eq=False)(plain)
    values = attrgetter(*(field.name for field in fields(made) if field.compare))
    made.__eq__ = lambda self, other: type(other) is made and values(self) == values(other)
    made.__hash__ = lambda self: hash(values(self))
    made.__repr__ = lambda self: f"{made.__name__}{values(self)!r}"
    return made  # type: ignore[no-any-return]
