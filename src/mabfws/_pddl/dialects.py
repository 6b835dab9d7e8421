"""Which dialect a domain and a problem are in."""

from mabfws._pddl.syntax import Source
from mabfws._pddl.vocabulary import is_private_block


def _requires(source: Source, requirement: str) -> bool:
    return any(requirement in section for section in source.sections(":requirements"))


def is_unfactored(domain: Source, problem: Source) -> bool:
    if _requires(domain, ":factored-privacy") or _requires(problem, ":factored-privacy"):
        return False
    if _requires(domain, ":unfactored-privacy"):
        return True
    blocks = [block for section in domain.sections(":predicates") for block in filter(is_private_block, section)]
    if blocks:
        return any(block[1][:1] == "?" or block[2:3] == ["-"] for block in blocks if block[1:])
    return any(":agent" in action for action in domain.sections(":action", ":durative-action"))


def is_factored(domain: Source, problem: Source) -> bool:
    if is_unfactored(domain, problem):
        return False
    sections = domain.sections(":predicates", ":constants") + problem.sections(":objects")
    private = any(any(map(is_private_block, section)) for section in sections) or problem.sections(":private-facts")
    return bool(private) or _requires(domain, ":factored-privacy") or _requires(problem, ":factored-privacy")
