"""The types in the files of unified-planning's `MAPDDLWriter`."""

from collections.abc import Iterator, Sequence

from mabfws._pddl.syntax import Node, Source, nodes_in
from mabfws._pddl.vocabulary import typed_list


def restore_types(files: Sequence[tuple[Source, Source]]) -> None:
    """The writer drops a hierarchy that only objects are in. Where an object is used shows what it was."""
    for domain, problem in files:
        _set_agents_apart(domain, problem)
    lost = sorted({pair for domain, problem in files if _is_flat(domain) for pair in _subtypes(domain, problem)})
    for domain, _ in files:
        domain.root += [[":types", kind, "-", parent] for kind, parent in lost]


def _types(domain: Source) -> Node:
    return next(iter(domain.sections(":types")), [])


def _is_flat(domain: Source) -> bool:
    return _types(domain).count("-") <= 2


def _set_agents_apart(domain: Source, problem: Source) -> None:
    """A user's own type `object` or `ag` must not hold the agents."""
    types = _types(domain)
    listed = types[: types.index("-")] if "-" in types else []
    for name in [kind for kind, most in (("object", 0), ("ag", 1)) if listed.count(kind) > most]:
        types[types.index(name)] = f"{name}_"
        for node in nodes_in([domain.root, problem.root]):
            for at in range(2, len(node)):
                is_writers = node[at - 2] in ("?agent", "ag") or str(node[at - 2]).endswith("_type")
                if node[at - 1 : at + 1] == ["-", name] and not is_writers:
                    node[at] = f"{name}_"


def _subtypes(domain: Source, problem: Source) -> Iterator[tuple[str, str]]:
    def typed(source: Source, node: Node) -> list[tuple[str, str]]:
        return [(str(node[item]), str(node[kind])) for item, kind in typed_list(source, node, 1) if kind]

    sections = ((domain, ":constants"), (problem, ":objects"))
    kinds = dict(pair for source, key in sections for node in source.sections(key) for pair in typed(source, node))
    wanted = {
        node[0]: [kind for _, kind in typed(domain, node)]
        for node in nodes_in(domain.sections(":predicates", ":functions"))
        if isinstance(node[0], str) and node[0][0] != ":"
    }
    for node in nodes_in(domain.sections(":action", ":durative-action") + problem.sections(":init", ":goal")):
        for word, parent in zip(node[1:], wanted.get(str(node[0]), ()), strict=False):
            kind = kinds.get(str(word), parent)
            if kind != parent and parent in _types(domain) and not kind.endswith("_type"):
                yield kind, parent
