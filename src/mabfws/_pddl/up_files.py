"""Rewrites the files of unified-planning's `MAPDDLWriter` into the MA-PDDL that they mean.

There each agent has its own copy of a fluent, `(a_FLUENT AGENT …)`, and that copy is public or private. The writer
copies every goal and number into every factor, declares others' private fluents as public or not at all, and in an
unfactored task adds `_AGENT` to some uses of a name and not to others.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from mabfws._errors import UnsupportedError
from mabfws._pddl.formulas import is_preference
from mabfws._pddl.syntax import Node, Source, nodes_in, show
from mabfws._pddl.up_types import restore_types
from mabfws._pddl.vocabulary import is_private_block

_ACTIONS = (":action", ":durative-action")
_DECLARATIONS = (":predicates", ":functions")
_WANTED = (":goal", ":constraints")
_NUMERIC = ("=", "<", "<=", ">", ">=", "+", "-", "*", "/", "increase", "decrease", "assign")


def agents_of(domain: Source, problem: Source) -> list[str]:
    """Empty unless the files are the writer's: it gives each agent a type of its own, under `ag`."""
    types = [word for section in domain.sections(":types") for word in section if isinstance(word, str)]
    sections = domain.sections(":constants") + problem.sections(":objects")
    names = [word for section in sections for word in section if isinstance(word, str)]
    if ("-", "ag") not in pairwise(types) or not domain.title.endswith("-domain"):
        return []
    return [name for name in dict.fromkeys(names) if f"{name}_type" in types]


def agent_for(label: str, domain: Source, problem: Source) -> str:
    """A name that is one of PDDL's words ends in `_`, which a file's name does not show."""
    agents = agents_of(domain, problem)
    return label if label in agents else next((name for name in agents if name.rstrip("_") == label), label)


def rewrite(files: Sequence[tuple[str | None, Source, Source]]) -> None:
    """Each domain and problem comes with its agent, or with None if they are unfactored."""
    if agents := agents_of(*files[0][1:]):
        fluents = _Fluents(agents, files)
        files = [each for each in files if each[0] is None or each[0] in agents]
        for me, domain, problem in files:
            _Rewriter(fluents, me, domain, problem).run()
        restore_types([(domain, problem) for _, domain, problem in files])


def _declarations(domain: Source) -> Iterator[tuple[Node, Node]]:
    """Those of agents' fluents, each after the section or private block that holds it."""
    for section in domain.sections(*_DECLARATIONS):
        for block in (section, *filter(is_private_block, section)):
            yield from ((block, item) for item in block if item[1:2] == ["?agent"] and str(item[0]).startswith("a_"))


def _uses(source: Source) -> Iterator[Node]:
    nodes = nodes_in(source.sections(*_ACTIONS, ":init", *_WANTED))
    return (node for node in nodes if isinstance(node[0], str))


class _Fluents:
    """Who has which fluent, and who keeps it private. Names are without an `_AGENT`."""

    def __init__(self, agents: list[str], files: Sequence[tuple[str | None, Source, Source]]) -> None:
        self.agents = agents
        self._has_suffixes = files[0][0] is None
        self.is_whole = self._has_suffixes or len(files) == len(agents)
        self.private: set[tuple[str, str]] = set()
        self.public: set[str] = set()
        self.others: set[str] = set()  # the environment's
        listed: list[set[str]] = []
        for me, domain, _ in files:
            listed.append({item[0] for block, item in _declarations(domain) if not is_private_block(block)})
            for block, item in _declarations(domain):
                if is_private_block(block):
                    owner = me or show(item[3:4])[1:-1].removesuffix("_type")
                    self.private.add((item[0] if me else item[0].removesuffix(f"_{owner}"), owner))
            sections = domain.sections(*_DECLARATIONS)
            self.others |= {node[0] for node in nodes_in(sections) if isinstance(node[0], str)}
            self.others -= {item[0] for _, item in _declarations(domain)}
        self.public = set.intersection(*listed)  # one that is listed only for a goal's sake is not, by its owner
        self.owners: dict[str, set[str]] = {}
        for node in (node for _, *sources in files for source in sources for node in _uses(source)):
            if found := self.copy_in(node):
                self.owners.setdefault(found[0], set()).add(found[1])
                is_own_use = self._has_suffixes and node[1][0] == "?" and node[0] != found[0]
                if is_own_use or (self._has_suffixes and found[0] not in self.public):
                    self.private.add(found)
        for name, owner in self.private:
            self.owners.setdefault(name, set()).add(owner)

    def copy_in(self, node: Node) -> tuple[str, str] | None:
        """The fluent and its owner."""
        name, owner = node[0], node[1].removeprefix("?") if node[1:] and isinstance(node[1], str) else ""
        if not name.startswith("a_") or name in self.others or owner not in self.agents:
            return None
        is_plain = not self._has_suffixes or name in self.public or (name, owner) in self.private
        return name if is_plain else name.removesuffix(f"_{owner}"), owner

    def is_private(self, name: str, owner: str) -> bool:
        return (name, owner) in self.private or name not in self.public

    def name_of(self, name: str, owner: str) -> str:
        """A private copy needs a name of its own where others' copies are in the same file."""
        is_apart = self._has_suffixes or name in self.public
        return f"{name}_{owner}" if is_apart and self.is_private(name, owner) else name


class _Rewriter:
    def __init__(self, fluents: _Fluents, me: str | None, domain: Source, problem: Source) -> None:
        self._fluents, self._me, self._domain, self._problem = fluents, me, domain, problem
        self._owners: dict[int, tuple[str, str]] = {}  # by the identity of a node
        self._own_uses: set[int] = set()  # the nodes that had the acting agent's variable
        self._last_actor = fluents.agents[0]

    def run(self) -> None:
        for source in (self._domain, self._problem):
            source.pin()
            for node in _uses(source):
                self._resolve(source, node)
        self._declare()
        for action in self._domain.sections(*_ACTIONS):
            self._repair(action)
        for section in self._problem.sections(":init") if self._me else ():
            section[1:] = [entry for entry in section[1:] if not self._secrets_in(entry) - {self._me}]
        for source in (self._domain, self._problem) if self._me else ():
            for section in source.sections(*_WANTED):
                parts = _conjuncts(section[1:])
                section[1:] = [["and", *(part if self._is_for_me(source, part) else _names_in(part) for part in parts)]]

    def _resolve(self, source: Source, node: Node) -> None:
        if isinstance(node[-1], list):  # a keyword such as `at`, although a fluent may have its name
            return
        fluents = self._fluents
        owners = sorted(fluents.owners.get(f"a_{node[0]}", ()))
        if not owners and f"a_{node[0]}" in fluents.public and fluents.is_whole:
            owners = fluents.agents[:1]  # nothing changes it, so any will do
        if node[0] not in fluents.others and len(owners) == 1:  # a fluent without its only owner
            node[:1] = f"a_{node[0]}", *owners
        if found := fluents.copy_in(node):
            if source is self._problem and node[1][0] == "?" and len(fluents.owners.get(found[0], ())) > 1:
                raise source.error(node, f"several agents have the fluent '{found[0][2:]}'; say whose with Dot")
            self._owners[id(node)] = found
            self._own_uses.update([id(node)] * (node[1][0] == "?"))
            node[:2] = fluents.name_of(*found), found[1]

    def _declare(self) -> None:
        domain, fluents = self._domain, self._fluents
        declared = set()
        for block, item in list(_declarations(domain)):
            if not is_private_block(block):
                if item[0] not in fluents.public:
                    block.remove(item)
                continue
            if self._me:
                item[0] = fluents.name_of(item[0], self._me)
            elif isinstance(block[1], list):  # of functions
                block[1:1] = item[1:4]
            declared.add(item[0])
        # Of an unfactored task's private functions, only the last agent's are declared.
        for node in () if self._me else (node for source in (domain, self._problem) for node in _uses(source)):
            for term in node[1:] if node[0] in _NUMERIC else ():
                if (copy := self._owners.get(id(term))) and fluents.is_private(*copy) and term[0] not in declared:
                    own = ["?agent", "-", f"{copy[1]}_type"]
                    rest = [f"?x{number}" for number in range(len(term) - 2)]
                    domain.root.append([":functions", [":private", *own, [term[0], *own, *rest]]])
                    declared.add(term[0])

    def _repair(self, action: Node) -> None:
        secrets = self._secrets_in(action)
        if self._me and (others := sorted(secrets - {self._me})):
            cause = f"action '{show(action[1])}' of '{self._me}' uses a private fluent of '{others[0]}'"
            raise self._domain.error(action, f"{cause}; declare it with add_public_fluent")
        if not self._me and ":agent" not in action:  # durative; agents' actions come in turn
            own = {self._owners[id(node)][1] for node in nodes_in(action) if id(node) in self._own_uses}
            self._last_actor = min(own or secrets or [self._last_actor])
            action[2:2] = ":agent", self._last_actor
        for key, value in pairwise(action):  # the agent's variable may be spelt like a parameter
            parameters = value if key == ":parameters" and isinstance(value, list) else []
            if self._me and parameters[:1] == [f"?{self._me}"] and parameters.count(parameters[0]) > 1:
                parameters[0] = "?acting-agent"
            elif ":agent" in action and (variable := action[action.index(":agent") + 1]) in parameters:
                action[action.index(variable)] = "?acting-agent"
        for node in nodes_in(action):  # `rewrite_bool_assignments` puts the time after a conditional effect
            for at in reversed(range(1, len(node))):
                if node[at] in (["at", "start"], ["at", "end"]) and node[at - 1][:1] == ["when"]:
                    node[at - 1][-1] = [*node.pop(at), node[at - 1][-1]]

    def _copies_in(self, item: Node | str) -> list[tuple[str, str]]:
        return [self._owners[id(node)] for node in nodes_in(item) if id(node) in self._owners]

    def _secrets_in(self, item: Node | str) -> set[str]:
        return {owner for name, owner in self._copies_in(item) if self._fluents.is_private(name, owner)}

    def _is_for_me(self, source: Source, goal: Node | str) -> bool:
        """Every factor has every goal, so one that is dropped here stays in its owner's."""
        secrets, owners = self._secrets_in(goal), {owner for _, owner in self._copies_in(goal)}
        if len(secrets) > 1:
            assert isinstance(goal, list)
            first, second, *_ = sorted(secrets)
            raise UnsupportedError(
                f"{source.place(goal)}: this goal joins private fluents of '{first}' and '{second}', so no "
                "agent can check it; declare one with add_public_fluent"
            )
        if not self._fluents.is_whole and len(owners) == 1:
            return self._me in owners  # without the owner's files, a private fluent can look like a public one
        return secrets <= {self._me}


def _names_in(goal: Node | str) -> Node:
    """A goal that always holds, and has the same preferences, as the metric names them."""
    return ["and", *([*node[:-1], ["and"]] for node in nodes_in(goal) if is_preference(node))]


def _conjuncts(items: Node) -> Iterator[Node | str]:
    for item in items:
        yield from _conjuncts(item[1:]) if item[:1] == ["and"] else [item]
