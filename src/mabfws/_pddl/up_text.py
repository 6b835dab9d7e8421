"""What unified-planning's `MAPDDLWriter` gets wrong in a file's text, so that its brackets cannot even be read."""

import re

_AGENT_TYPES = re.compile(r"^    ((?:[\w-]+_type )+)- ag$", re.M)
_LOOSE_AGENTS = re.compile(r"(?i)(?<=\)\n)(?=(?:\n   ([\w-]+) - \1_type)*\n \)\n)")


def repaired_text(text: str) -> str:
    """Every line keeps its number."""
    if not re.match(r"\(define \((domain \S+-domain|problem \S+-problem)\)\n", text):
        return text
    if types := _AGENT_TYPES.search(text):
        agents = [kind.removesuffix("_type") for kind in types[1].split()]
        text = text if "(:types" in text else f"{text[: types.start()]}(:types{text[types.start() :]}"
    else:
        agents = re.findall(r" - ([\w-]+)_type$", text, re.M) + re.findall(r"\(a_\S+ ([\w-]+)", text)
    for agent in sorted(set(agents), key=len, reverse=True):
        text = _respelt(text, agent)
    text = re.sub(r"(\(when \(at \w+) \(at start ", r"\1 ", text)  # release 1.2 opens a second time there
    # A section that holds nothing but agents lacks its opening.
    section = "(:constants" if text.startswith("(define (domain") else "(:objects"
    return text if section in text else _LOOSE_AGENTS.sub(section, text, 1)


def _respelt(text: str, agent: str) -> str:
    """An agent's name is made fit for PDDL in some places, and written as it is in others."""
    if "_" not in agent:
        return text
    letters = agent.removeprefix("x_").rstrip("_").replace("_", r"[^0-9a-z\n()]")
    raw = "(?:x_)?" * agent.startswith("x_") + letters + r"[^0-9a-z\s()]*" * agent.endswith("_")
    for before, after in ((r"\?", r"[ )]"), (" ", r"_type\b"), (r"\(a_\S+?_", r" +\?"), (r":action \S+?_", "\n")):
        text = re.sub(f"(?i)({before}){raw}(?={after})", rf"\g<1>{agent}", text)
    return text
