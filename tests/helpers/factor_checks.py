"""What holds for the factors of any task."""

import re

from mabfws._pddl.loading import parse_factor
from mabfws._pddl.writing import write_factor


def assert_kept_apart(loaded):
    for factor in loaded.factors:
        own = {*factor.private_objects, *factor.private_predicates, *(a.name for a in factor.actions)}
        words = set(re.findall(r"[^\s()]+", " ".join(write_factor(factor))))
        for other in loaded.factors:
            theirs = {*other.private_predicates, *(a.name for a in other.actions)} - own
            theirs |= other.private_objects if other is not factor else set()
            assert not words & theirs - set(factor.objects_of)


def assert_survives_writing(loaded):
    for factor in loaded.factors:
        read = parse_factor(*write_factor(factor), factor.agent)
        for kind, names in factor.objects_of.items():
            assert kind[0] == "(" or set(read.objects_of[kind]) == set(names)
        for field in ("actions", "init", "values", "goal", "has_costs"):
            assert getattr(read, field) == getattr(factor, field)
        for field in ("private_predicates", "private_objects", "private_facts", "timed_literals", "constraints"):
            assert getattr(read, field) == getattr(factor, field)
