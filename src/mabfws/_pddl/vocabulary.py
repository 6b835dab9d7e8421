"""The names that a domain and a problem declare: types, objects, predicates and functions, and whose they are."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from mabfws._formulas.sizes import is_too_long
from mabfws._model import Formula, Variable
from mabfws._pddl import limits
from mabfws._pddl.syntax import Node, Source, show, suggest

TOTAL_COST = "total-cost"  # it needs no declaration
_RESERVED = {"and", "or", "not", "imply", "forall", "exists", "when", "=", "either"}


class Declaration(NamedTuple):
    """Where a name is declared, and whether inside a `(:private …)` block."""

    source: Source
    node: Node
    child: int | None
    private: bool

    @property
    def place(self) -> str:
        return self.source.place(self.node, self.child)


class Object(NamedTuple):
    type: str
    declared: Declaration
    owner: str | None  # named by an unfactored task's private block


@dataclass(slots=True)
class Symbol:
    """A predicate or a numeric function. An object fluent is a predicate whose last parameter is its value."""

    parameters: tuple[Variable, ...]
    declared: Declaration
    owner: int | None = None  # in an unfactored task, the parameter whose agent owns the fact
    owner_type: str = "object"
    fluent: bool = False
    single_valued: bool = False  # false for FMAP's multi-functions


class DerivedPredicate(NamedTuple):
    """A derived predicate."""

    symbol: Symbol
    parameters: tuple[Variable, ...]
    meaning: Formula


def is_fmap(problem: Source) -> bool:
    return bool(problem.sections(":shared-data", ":global-goal"))


def is_name(item: Node | str) -> bool:
    return (
        isinstance(item, str) and item[0] not in "?:{}" and item != "-" and item.isprintable() and not is_too_long(item)
    )


def is_private_block(item: Node | str) -> bool:
    return item[:1] == [":private"]


def typed_list(source: Source, node: Node, start: int = 0) -> Iterator[tuple[int, int | None]]:
    """For `a b - t c`, the index of each item and of its type, if it has one. Private blocks are passed over."""
    waiting: list[int] = []
    indices = iter(range(start, len(node)))
    for index in indices:
        if node[index] == "-":
            if (kind := next(indices, None)) is None or node[kind] == "-":
                raise source.error(node, "expected a type after '-'", index)
            yield from ((item, kind) for item in waiting)
            waiting.clear()
        elif not is_private_block(node[index]):
            waiting.append(index)
    yield from ((item, None) for item in waiting)


class Vocabulary:
    def __init__(self, domain: Source, problem: Source, *, factored: bool) -> None:
        self._factored = factored
        self.parents: dict[str, list[str]] = {"object": []}
        self.parents |= {"agent": []} if is_fmap(problem) else {}  # FMAP has it built in
        self.objects: dict[str, Object] = {}
        self.predicates: dict[str, Symbol] = {}
        self.functions: dict[str, Symbol] = {}
        self.derived: dict[str, DerivedPredicate] = {}
        actions = domain.sections(":action", ":durative-action")
        self.agents_actions = {node[1] for node in actions if ":agent" in node and is_name(node[1])}
        self._ancestors: dict[str, frozenset[str]] = {}
        self._eithers: dict[str, list[str]] = {}
        self._members: dict[str, frozenset[str]] = {}
        self._spellings: dict[int, list[str]] = {}  # by the identity of a block of objects
        self.objects_of: dict[str, list[str]] = {}

        self._read_types(domain)
        for source, key in ((domain, ":constants"), (problem, ":objects")):
            for section in source.sections(key):
                self._read_objects(source, section)
        self.objects_of = {kind: [] for kind in self.parents}
        for name, declared in self.objects.items():
            for kind in self.ancestors(declared.type):
                self.objects_of[kind].append(name)
        for names in list(self._eithers.values()):
            self._either(names)
        for section in domain.sections(":predicates", ":functions", ":multi-functions"):
            self._read_symbols(domain, section)
        self.functions.setdefault(TOTAL_COST, Symbol((), Declaration(domain, domain.root, None, False)))

    def ancestors(self, kind: str) -> frozenset[str]:
        """A type and all that are above it."""
        if kind not in self._ancestors:
            self._ancestors[kind] = frozenset().union(*map(self.ancestors, self._eithers[kind]))
        return self._ancestors[kind]

    @property
    def supertypes(self) -> dict[str, frozenset[str]]:
        return {kind: self.ancestors(kind) for kind in self.parents}

    def related(self, one: str, other: str) -> bool:
        """Whether one of two types lies under the other."""
        return any(
            kind in self.ancestors(second)
            for first, second in ((one, other), (other, one))
            for kind in self._eithers.get(first, [first])
        )

    def members(self, kind: str) -> frozenset[str]:
        if kind not in self._members:
            self._members[kind] = frozenset(self.objects_of[kind])
        return self._members[kind]

    def type_at(self, source: Source, node: Node, index: int | None) -> str:
        """The key of the type that is written at this place."""
        names = self._type_names(source, node, index)
        for name in names:
            if name not in self.parents:
                hint = suggest(name, self.parents, "declare it in ':types'")
                raise source.error(node, f"unknown type '{show(name)}'{hint}", index)
        return self._either(names)

    def _either(self, names: list[str]) -> str:
        """An object of such a type has each of its types."""
        if len(names) == 1:
            return names[0]
        key = f"(either {' '.join(names)})"
        self._eithers[key] = names
        if self.objects_of and key not in self.objects_of:
            self.objects_of[key] = list(dict.fromkeys(o for name in names for o in self.objects_of[name]))
        return key

    def variables(self, source: Source, node: Node, start: int = 0) -> tuple[Variable, ...]:
        found = []
        for index, kind in typed_list(source, node, start):
            name = node[index]
            if not isinstance(name, str) or name[0] != "?" or not is_name(name[1:] or "?"):
                raise source.error(node, f"expected a variable such as '?x - TYPE', not '{show(name)}'", index)
            found.append(Variable(name, self.type_at(source, node, kind)))
        if len(found) > limits.VARIABLES:
            raise source.error(node, f"more than the limit of {limits.VARIABLES} variables")
        return tuple(found)

    def symbol_of(self, domain: Source, item: Node, private: bool) -> Symbol:
        return Symbol(self.variables(domain, item, 1), Declaration(domain, item, None, private))

    def _type_names(self, source: Source, node: Node, index: int | None) -> list[str]:
        item = "object" if index is None else node[index]
        names = item[1:] if item[:1] == ["either"] else [item]
        if not names or not all(map(is_name, names)):
            raise source.error(node, f"expected a type or '(either TYPE …)', not '{show(item)}'", index)
        return list(dict.fromkeys(names))

    def _read_types(self, domain: Source) -> None:
        places: dict[str, tuple[Node, int]] = {}
        for section in domain.sections(":types"):
            for block in (section, *filter(is_private_block, section)):
                for index, kind in typed_list(domain, block, 1):
                    if not is_name(name := block[index]):
                        raise domain.error(block, f"expected a type's name, not '{show(name)}'", index)
                    places[name] = block, index
                    self.parents.setdefault(name, [])
                    for parent in self._type_names(domain, block, kind):
                        self.parents.setdefault(parent, [])
                        if name not in (parent, "object"):
                            self.parents[name].append(parent)

        def climb(name: str, below: tuple[str, ...]) -> frozenset[str]:
            if name in below:
                raise domain.error(places[name][0], f"type '{name}' is its own supertype", places[name][1])
            if name not in self._ancestors and len(below) <= limits.NESTING:
                above = [climb(parent, (*below, name)) for parent in self.parents[name]]
                self._ancestors[name] = frozenset((name, "object")).union(*above)
            if name not in self._ancestors or len(self._ancestors[name]) > limits.NESTING:
                node, index = places[below[0] if below else name]
                raise domain.error(node, f"a type has more than the limit of {limits.NESTING} supertypes", index)
            return self._ancestors[name]

        for name in self.parents:
            climb(name, ())

    def _read_objects(self, source: Source, section: Node) -> None:
        for block in (section, *filter(is_private_block, section)):
            private, owner = block is not section, None
            if private and not self._factored:
                owner = block[1] if len(block) > 1 else "-"
                if not is_name(owner) or block[2:3] == ["-"]:
                    raise source.error(block, "expected '(:private AGENT OBJECT …)': name the agent that owns these")
            for index, at in typed_list(source, block, 2 if owner else 1):
                if not is_name(name := block[index]):
                    raise source.error(block, f"expected an object's name, not '{show(name)}'", index)
                new = Object(self.type_at(source, block, at), Declaration(source, block, index, private), owner)
                old = self.objects.setdefault(name, new)
                if old.type != new.type and self._spelling(old.declared) != self._spelling(new.declared):
                    cause = f"'{name}' is declared as '{new.type}' here and as '{old.type}' at {old.declared.place}"
                    raise source.error(block, f"{cause}; PDDL ignores letter case, so rename one", index)
                if old.type != new.type:
                    kinds = (kind for each in (old, new) for kind in self._eithers.get(each.type, [each.type]))
                    new = new._replace(type=self._either(list(dict.fromkeys(kinds))))
                    self.objects[name] = old._replace(type=new.type)
                if private and not old.declared.private and old.declared.source is not source:
                    self.objects[name] = new  # a problem may say whose a constant is
                elif (old.declared.private, old.owner) != (private, owner):
                    cause = f"'{name}' is declared with another privacy at {old.declared.place}"
                    raise source.error(block, f"{cause}; an object is public or has one owner", index)

    def _spelling(self, declared: Declaration) -> str:
        if id(declared.node) not in self._spellings:
            self._spellings[id(declared.node)] = declared.source.spellings(declared.node)
        return self._spellings[id(declared.node)][declared.child or 0]

    def _read_symbols(self, domain: Source, section: Node) -> None:
        for block in (section, *filter(is_private_block, section)):
            private, start, owner = block is not section, 1, None
            if private:
                start = next((i for i, item in enumerate(block) if isinstance(item, list) and block[i - 1] != "-"), 0)
                if not start:
                    continue
                if not self._factored:
                    owner = self._block_owner(domain, block, start)
            for index, at in typed_list(domain, block, start):
                item = block[index]
                if not isinstance(item, list) or not item or not is_name(item[0]) or item[0] in _RESERVED:
                    raise domain.error(block, f"expected a declaration '(NAME ?x - TYPE …)', not '{show(item)}'", index)
                symbol = self.symbol_of(domain, item, private)
                if owner:
                    symbol.owner, symbol.owner_type = self._owner_index(domain, item, symbol, owner), owner.type
                table = self.predicates
                if section[0] != ":predicates":
                    if at is None or block[at] in ("number", "int", "float"):
                        table = self.functions
                    else:
                        symbol.parameters += (Variable("?value", self.type_at(domain, block, at)),)
                        symbol.fluent, symbol.single_valued = True, section[0] == ":functions"
                old = table.setdefault(item[0], symbol)
                if _signature(old) != _signature(symbol):
                    raise domain.error(item, f"'{item[0]}' is declared differently at {old.declared.place}")

    def _block_owner(self, domain: Source, block: Node, end: int) -> Variable:
        words = block[1:end]
        if len(words) == 3 and is_name(words[0]) and words[0] not in self.objects:
            words[0] = f"?{words[0]}"  # unified-planning wrote it so before 1.3
        if len(words) not in (1, 3) or words[0][0] != "?" or words[1:2] not in ([], ["-"]):
            raise domain.error(block, "expected '(:private ?agent - TYPE (PREDICATE …) …)' in an unfactored task")
        return Variable(words[0], self.type_at(domain, block, 3 if len(words) == 3 else None))

    def _owner_index(self, domain: Source, item: Node, symbol: Symbol, owner: Variable) -> int:
        named = [i for i, parameter in enumerate(symbol.parameters) if parameter.name == owner.name]
        typed = [i for i, parameter in enumerate(symbol.parameters) if parameter.type == owner.type]
        typed = typed or [i for i, each in enumerate(symbol.parameters) if owner.type in self.ancestors(each.type)]
        if not named and len(typed) != 1:
            raise domain.error(
                item, f"private '{item[0]}' does not say whose it is; give it the parameter {owner.name}"
            )
        return (named or typed)[0]


def _signature(symbol: Symbol) -> tuple[object, ...]:
    return [parameter.type for parameter in symbol.parameters], symbol.declared.private, symbol.owner, symbol.fluent
