"""Actions that have one name. A step of a plan must still mean one thing."""

from dataclasses import replace

from mabfws._pddl.actions import Schema, read_action
from mabfws._pddl.syntax import Node, Source
from mabfws._pddl.vocabulary import Vocabulary


def disambiguate(domain: Source, vocabulary: Vocabulary, schemas: list[Schema]) -> list[Schema]:
    """Two that differ only in their preconditions become one. Where a step could be either, the later gets a number."""
    kept: list[Schema] = []
    by_name: dict[str, list[int]] = {}
    names = {schema.action.name for schema in schemas}
    for schema in schemas:
        name = schema.action.name
        rivals = (at for at in by_name.get(name, ()) if _share_a_step(vocabulary, kept[at], schema))
        if (at := next(rivals, None)) is not None:
            first = kept[at]
            twice = f"{domain.place(schema.node, 1)}: action '{name}' is also defined at {domain.place(first.node)}"
            is_soft = first.action != schema.action and (first.action.preferences or schema.action.preferences)
            if _without_precondition(first.node) == _without_precondition(schema.node) and not is_soft:
                kept[at] = _either(domain, vocabulary, first, schema)
                domain.warn(f"{twice}; a step can run where either can")
                continue
            names.add(name := next(new for n in range(2, len(names) + 3) if (new := f"{name}-{n}") not in names))
            schema = schema._replace(action=replace(schema.action, name=name))
            domain.warn(f"{twice}, with other {'preferences' if is_soft else 'effects'}; plans call this one '{name}'")
        by_name.setdefault(name, []).append(len(kept))
        kept.append(schema)
    return kept


def _share_a_step(vocabulary: Vocabulary, one: Schema, other: Schema) -> bool:
    def ranges(schema: Schema) -> list[frozenset[str]]:
        members = [vocabulary.members(parameter.type) for parameter in schema.action.parameters]
        return [frozenset([schema.only]), *members[1:]] if schema.only else members

    first, second = ranges(one), ranges(other)
    return len(first) == len(second) and not any(map(frozenset.isdisjoint, first, second))


def _without_precondition(node: Node) -> Node:
    at = node.index(":precondition") if ":precondition" in node else len(node)
    return node[:at] + node[at + 2 :]


def _either(domain: Source, vocabulary: Vocabulary, one: Schema, other: Schema) -> Schema:
    if one.action.precondition == other.action.precondition:
        return one
    ways: Node = [node[at + 1] if (at := _precondition_at(node)) else [] for node in (one.node, other.node)]
    earlier = ways[0][1:] if ways[0][:1] == ["or"] else ways[:1]  # or a thousand of them would nest as deep
    node = [*_without_precondition(one.node), ":precondition", ["or", *earlier, ways[1]]]
    return read_action(domain, vocabulary, domain.in_place_of(one.node, node))


def _precondition_at(node: Node) -> int:
    return node.index(":precondition") if ":precondition" in node[:-1] else 0
