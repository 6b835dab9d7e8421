"""Fuzzes the decoders of batches and joint checks. Needs atheris.

    python fuzz/batches.py -max_total_time=60

The fuzzer's bytes edit a real batch, so that most inputs get past the first checks. Anything but a `MalformedError` is
a finding. To catch reads out of bounds, build the kernel with MABFWS_CFLAGS="-fsanitize=address -D_GLIBCXX_ASSERTIONS".
"""

import sys
from contextlib import suppress
from pathlib import Path

import atheris

from mabfws._grounding.together import ground_together
from mabfws._pddl.loading import load
from mabfws._search import kernel
from mabfws._search.strategies import PUBLISHED

TASK = load(Path(__file__).resolve().parent.parent / "examples" / "delivery")
TASKS = [kernel.Task(ground) for ground in ground_together(TASK.factors)]
RELAXED = [kernel.Relaxation(task) for task in TASKS]


def new_tokens(me):
    return kernel.Tokens(TASKS[me], me, len(TASKS), lambda state: state.ljust(16)[:16])


INITIAL = [new_tokens(me).initial() for me in range(len(TASKS))]


def party(me, peer, heuristic):
    tokens = new_tokens(me)
    tokens.initial()
    tokens.start(INITIAL)
    return tokens, kernel.Lane(RELAXED[me], tokens, PUBLISHED[heuristic]), kernel.Link(tokens, peer)


def real_batch():
    _, lane, link = party(2, 0, "g")
    lane.step(10**7)
    return link.pack(lane)


COUNT, TOKENS, RECORDS = real_batch()


def edited(data, choices):
    data = bytearray(data)
    for _ in range(choices.ConsumeIntInRange(0, 3)):
        start = choices.ConsumeIntInRange(0, len(data))
        size = choices.ConsumeIntInRange(0, 8)
        data[start : start + size] = choices.ConsumeBytes(size if choices.ConsumeIntInRange(0, 7) else 3)
    return bytes(data)


@atheris.instrument_func
def try_input(data):
    choices = atheris.FuzzedDataProvider(data)
    tokens, lane, link = party(0, 2, choices.PickValueInList(["f4", "f5", "f6", "g", "siw"]))
    count = COUNT if choices.ConsumeIntInRange(0, 7) else choices.ConsumeUInt(4)
    with suppress(kernel.MalformedError):
        link.unpack(lane, count, edited(TOKENS, choices), edited(RECORDS, choices))
    lane.step(10**5)
    link.pack(lane)
    with suppress(kernel.MalformedError):
        news = bytes(4) + b"\xff" * 8
        closure = kernel.answer(RELAXED[0], tokens, edited(INITIAL[0] * 2, choices), edited(news, choices), True)
        closure.keep(edited(news, choices))
        closure.learn(edited(news, choices), 2)
        closure.grow()
        closure.take_news()
        closure.want_goals(False)
        closure.want(edited(news, choices))
        closure.plan.add_steps(edited(closure.plan.take_steps(), choices))


if __name__ == "__main__":
    atheris.Setup([*sys.argv, "-len_control=0", "-max_len=96"], try_input)
    atheris.Fuzz()
