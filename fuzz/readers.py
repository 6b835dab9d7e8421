"""Fuzzes the readers of tasks and plans. Needs atheris, which the `dev` extra leaves out: it is for Linux only.

    python fuzz/readers.py -max_total_time=60

The fuzzer's bytes choose a sample task and edits to its words and brackets, so that most inputs get past the brackets
to the checks behind them. Any exception but a `MabfwsError` is a finding, and so is a factor that does not read back.
"""

import re
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests" / "helpers"))

with atheris.instrument_imports(include=["mabfws"]):
    import porters
    import relay

    from mabfws._errors import MabfwsError
    from mabfws._pddl import fmap, inference  # noqa: F401
    from mabfws._pddl.disclosure import disclosures
    from mabfws._pddl.loading import load_texts, parse_factor
    from mabfws._pddl.writing import write_factor
    from mabfws._plans.text import read_plan
    from mabfws._plans.validate import validate


def example(name):
    return {path.name: path.read_text() for path in sorted((ROOT / "examples" / name).glob("*.pddl"))}


FACTORS = {
    f"{kind}-{factor.agent}.pddl": text
    for factor in relay.task(relay.PUBLIC_AGENTS).factors
    for kind, text in zip(("domain", "problem"), write_factor(factor), strict=True)
}
SAMPLES = [
    ({name: re.findall(r"[(){}]|[^\s(){}]+", re.sub(";.*", "", text)) for name, text in files.items()}, agents)
    for files, agents in [
        ({**relay.texts(relay.RED_SHED, relay.COSTS), "plan": relay.PLAN}, ()),
        ({**porters.texts(), "plan": porters.PLAN}, ()),
        (example("delivery"), ()),
        (example("warehouse"), ("robot",)),
        (relay.fmap(), ()),
        (FACTORS, ()),
    ]
]
WORDS = """( ) () { } - = + * ? ?x 0 -1 1e99 and or not imply forall exists when either object number increase assign
member at undefined total-cost :private :agent :parameters :constants :functions :private-facts :shared-data :goal
/ < >= decrease scale-up start end over all ?duration #t total-time :duration :condition"""
SCRATCH = tempfile.TemporaryDirectory()
PLAN = Path(SCRATCH.name) / "plan"


def span(words, start):
    """Where the word or bracketed part at `start` ends."""
    depth = 0
    for index in range(start, len(words)):
        depth += (words[index] == "(") - (words[index] == ")")
        if depth <= 0:
            return index + 1
    return len(words)


def edited(choices):
    sample, agents = choices.PickValueInList(SAMPLES)
    files = {name: list(words) for name, words in sample.items()}
    for _ in range(choices.ConsumeIntInRange(1, 4)):
        words = choices.PickValueInList(list(files.values()))
        start, other = (choices.ConsumeIntInRange(0, len(words)) for _ in range(2))
        old, word = words[start : span(words, start)], choices.PickValueInList(WORDS.split())
        copy = words[other : span(words, other)]
        news = [[], copy, old + copy, [word], [word, *old], ["(", *old, ")"], ["(", word, *old, ")"]]
        news += [["(", word, *old, *copy, ")"], ["(", word, "(", "?x", ")", *old, ")"], None]
        new = choices.PickValueInList(news)
        words[start : start + len(old)] = [choices.ConsumeUnicode(4)] if new is None else new
    return {name: " ".join(words).encode(errors="surrogatepass") for name, words in files.items()}, agents


def try_input(data):
    with suppress(MabfwsError):
        load_texts({"domain.pddl": relay.DOMAIN, "problem.pddl": data})
    files, agents = edited(atheris.FuzzedDataProvider(data))
    PLAN.write_bytes(files.pop("plan", data))
    try:
        task = load_texts(files, agents)
    except MabfwsError:
        return
    for factor in task.factors:
        assert parse_factor(*write_factor(factor), factor.agent).init == factor.init
    with suppress(MabfwsError):
        disclosures(task)
        task.excluded_steps()
        validate(task, read_plan(PLAN))


if __name__ == "__main__":
    atheris.Setup(sys.argv, try_input)
    atheris.Fuzz()
