"""Which domain and problem of a factored task are which agent's."""

import os
import re
from collections import Counter

from mabfws._errors import InputError
from mabfws._pddl import folder
from mabfws._pddl.dialects import is_factored, is_unfactored
from mabfws._pddl.syntax import KINDS, Source, nodes_in
from mabfws._pddl.text import fold
from mabfws._pddl.vocabulary import is_name


def pairs_of(domains: list[Source], problems: list[Source], where: str) -> dict[str, tuple[Source, Source]]:
    """Each agent's domain and problem."""
    if len(domains) == len(problems) == 1:
        own, shared = folder.label(problems[0]), folder.label(domains[0])
        named = all(source.kind in folder.stem(source.name) for source in (*domains, *problems))
        if not (named and own and shared and own != shared):
            return {own if named and _is_agent_name(own) else "agent": (domains[0], problems[0])}
    several_folders = len({os.path.dirname(source.name) for source in problems}) > 1
    by_agent: dict[str, dict[str, Source]] = {}
    for source in domains + problems:
        agent = folder.label(source)
        if several_folders and not agent:
            agent = fold(os.path.basename(os.path.dirname(source.name)))
        if (other := by_agent.setdefault(agent, {}).setdefault(source.kind, source)) is not source:
            raise InputError(f"{source.name}: a second {source.kind} for '{agent}', beside {other.name}; remove one")

    # One `domain.pddl` may serve every factor. With a `problem.pddl`, it is the task from which they were made.
    common = by_agent.pop("", {})
    _match_strays(by_agent)
    pairs = {}
    for agent, files in by_agent.items():
        if "problem" not in files:
            strays = [each["problem"].name for each in by_agent.values() if "domain" not in each and not common]
            hint = f", or rename one that has no domain: {', '.join(strays[:5])}" if strays else ""
            raise InputError(f"{files['domain'].name}: '{agent}' has no problem file; add problem-{agent}.pddl{hint}")
        problem = files["problem"]
        domain = files.get("domain") or common.get("domain") or (domains[0] if len(domains) == 1 else None)
        if domain and (is_unfactored(domain, problem) or not ("domain" in files or is_factored(domain, problem))):
            if len(domains) == 1 or "domain" in files:
                raise InputError(f"{where}: holds several tasks, not one task's factors; name a domain and a problem")
            domain = None
        if domain is None or ("domain" not in files and domain is not common.get("domain")):
            raise InputError(f"{problem.name}: '{agent}' has no domain file; add domain-{agent}.pddl")
        if not _is_agent_name(agent):
            raise InputError(f"{problem.name}: '{agent}' cannot be an agent's name; rename or remove this file")
        pairs[agent] = domain, problem
    return pairs


def _match_strays(by_agent: dict[str, dict[str, Source]]) -> None:
    """Pair a domain and a problem that have no partner, if one's label ends in the other's but for punctuation."""

    def letters(label: str) -> str:
        return re.sub(r"[\W_]", "", label)

    def is_match(one: str, other: str) -> bool:
        short, long = sorted((one, other), key=lambda label: len(letters(label)))
        words = re.split(r"[\W_]+", long)
        return any(letters(short) == "".join(words[first:]) for first in range(len(words)))

    domains, problems = ([name for name, files in by_agent.items() if [*files] == [kind]] for kind in KINDS)
    matches = [(domain, problem) for domain in domains for problem in problems if is_match(domain, problem)]
    uses = Counter(label for match in matches for label in match)
    for domain, problem in matches:
        if uses[domain] == uses[problem] == 1:
            files = by_agent.pop(domain) | by_agent.pop(problem)
            objects = (word for node in nodes_in(files["problem"].sections(":objects")) for word in node)
            short = min(domain, problem, key=len)
            named = (word for word in objects if isinstance(word, str) and letters(word) == letters(short))
            by_agent[next(named, short)] = files


def _is_agent_name(name: str) -> bool:
    return bool(re.fullmatch(r"[^\s();?]+", name)) and is_name(name)
