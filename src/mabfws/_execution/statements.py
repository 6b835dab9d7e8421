"""The facts, values and goals of a change, read without a model."""

import re
from fractions import Fraction

from mabfws._change import Change
from mabfws._errors import InputError
from mabfws._exact import Exact, fits, plain
from mabfws._execution.model import Model
from mabfws._fleet.model import ORDER
from mabfws._grounding.formulas import fact_of
from mabfws._model import Fact, Literal
from mabfws._pddl.syntax import show
from mabfws._pddl.text import fold
from mabfws._pddl.vocabulary import is_name
from mabfws.v1 import coordinator_pb2 as api
from mabfws.v1 import execution_pb2 as pb

_ATOM = r"\(([^();]+)\)"
_LITERAL = re.compile(rf"\s*(?:{_ATOM}|\(\s*not\s*{_ATOM}\s*\))\s*")
_WORD = re.compile(r"(?<![^\s)])[^\s()]+")  # but for those that follow a bracket, which are predicates
_NUMBER = r"-?(?:\d{1,40}(?:\.\d{0,40})?|\.\d{1,40})(?:e[-+]?\d\d?)?|-?\d{1,40}/[1-9]\d{0,40}"
_VALUE = re.compile(rf"\s*\(\s*=\s*{_ATOM}\s*({_NUMBER})\s*\)\s*")

Statement = tuple[Fact, bool] | tuple[Fact, Exact]
"""A fact and whether it holds, or a term and its value."""


def literal_in(text: str) -> Literal | None:
    if not (match := _LITERAL.fullmatch(fold(text))) or not (words := (match[1] or match[2]).split()):
        return None
    is_plain = words[0] not in ("and", "or", "not", "=") and all(word[0] != "?" for word in words)
    return Literal(words[0], tuple(words[1:]), bool(match[1])) if is_plain else None


def statement_in(text: str) -> Statement:
    if literal := literal_in(text):
        return fact_of(literal), literal.positive
    if not (match := _VALUE.fullmatch(fold(text))) or not match[1].split():
        raise InputError(f"'{show(text)}' is not like '(lies box hub)', '(not (lies box hub))' or '(= (fuel van) 40)'")
    if not fits(value := plain(Fraction(match[2]))):
        raise InputError(f"'{show(text)}' has too many digits; round it")
    return tuple(match[1].split()), value


def out_of_range(text: str) -> str:
    return f"'{show(text)}' would make a cost or a duration negative, or too large"


def objects_in(objects: "api.Change | pb.News", kind: str = "objects") -> dict[str, str]:
    found = {fold(name): fold(of_type) for name, of_type in sorted(getattr(objects, kind).items())}
    for word in (*found, *(kind for kind in found.values() if not kind.startswith(ORDER))):
        if not re.fullmatch(r"[^\s();?]+", word) or not is_name(word):
            raise InputError(f"'{show(word)}' cannot be the name of an object or a type")
    return found


def items_of(change: api.Change) -> list[str]:
    """In the order of `Reply.Vetted`. It raises if one cannot be read."""
    if change.private_objects:
        raise InputError("only an owner can add private objects")
    if change.vehicles_out or change.vehicles_in:
        raise InputError("only an owner can take a vehicle out, or bring it back")
    for text in change.facts:
        statement_in(text)
    objects = [name if kind.startswith(ORDER) else f"{name} - {kind}" for name, kind in objects_in(change).items()]
    return [*objects, *change.facts, *change.goals, *change.withdraw]


def change_to_proto(change: Change) -> api.Change:
    if not isinstance(change, Change):
        raise InputError("give a mabfws.Change")
    lists = {name: getattr(change, name) for name in ("facts", "goals", "withdraw", "vehicles_out", "vehicles_in")}
    message = api.Change(**lists, objects=change.objects, private_objects=change.private_objects)
    terms = api.OrderTerms(
        release=change.release, deadline=change.deadline, priority=change.priority, owners=change.owners
    )
    if terms.ListFields():
        message.terms.CopyFrom(terms)
    if change.orders:
        from mabfws._fleet.order_objects import orders_to_text

        message.orders = orders_to_text(change.orders)
    return message


def with_orders(change: api.Change, model: Model | None) -> api.Change:
    """A copy, in which a fleet's new orders are objects, facts and goals. Without a `model` they are common."""
    copy = api.Change()
    copy.CopyFrom(change)
    if change.orders:
        from mabfws._fleet.order_objects import objects_for

        copy.ClearField("orders")
        for each in objects_for(change.orders, model.owner() if model else None):
            if model and each.name in model.objects:
                raise InputError(f"there is an order {each.name} already")
            (copy.private_objects if each.is_private else copy.objects)[each.name] = each.kind
            copy.facts.append(f"(waiting {each.name})")
            copy.goals.append(f"(done {each.name})")
    return copy


def names_in(change: api.Change | pb.News) -> set[str]:
    """All that may be an object's."""
    texts = (*change.objects, *getattr(change, "private_objects", ()), *change.facts, *change.goals, *change.withdraw)
    return {word for text in texts for word in _WORD.findall(fold(text))}
