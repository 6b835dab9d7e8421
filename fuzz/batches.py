"""Fuzzes the decoders of batches, joint checks and the tables of the fact union. Needs atheris.

    python fuzz/batches.py -max_total_time=60

The fuzzer's bytes edit a real batch, so that most inputs get past the first checks. Anything but a clear error is
a finding. `make test-sanitized` runs it on a build that catches reads out of bounds and undefined behaviour.
The messages of subgoals and partial plans need a job around them; `tests/protocol/test_damage.py` damages those.
"""

import sys
from contextlib import suppress
from pathlib import Path

import atheris

from mabfws._core.task import Relaxation, Task
from mabfws._errors import InputError, MalformedError
from mabfws._grounding.together import ground_together
from mabfws._pddl.loading import load
from mabfws._privacy.sketch import Strings
from mabfws._search.best_first import BestFirstSearch
from mabfws._search.reachability import reachability_for_peer
from mabfws._search.states import StateCodec, StateExchange, StateRegistry, Tokens
from mabfws._search.strategies import PUBLISHED

TASK = load(Path(__file__).resolve().parent.parent / "examples" / "delivery")
TASKS = [Task(ground) for ground in ground_together(TASK.factors)]
RELAXED = [Relaxation(task) for task in TASKS]


def new_tokens(me):
    return Tokens(TASKS[me], me, len(TASKS), lambda state: state.ljust(16)[:16])


INITIAL = [new_tokens(me).initial() for me in range(len(TASKS))]


def agent_parts(me, peer, heuristic):
    tokens = new_tokens(me)
    tokens.initial()
    tokens.start(INITIAL)
    exchange = StateExchange(StateRegistry(tokens), costs=True, hints=True)
    return (
        tokens,
        exchange,
        BestFirstSearch(PUBLISHED[heuristic], RELAXED[me], exchange),
        StateCodec(tokens, peer),
    )


def real_batch():
    _, exchange, search, codec = agent_parts(2, 0, "g")
    search.step(10**7)
    return codec.pack(exchange)


def real_table():
    table = Strings(4, 2, 1, 0)
    table.insert([b"at van", b"waiting books", b"a fact that is too long"])
    return bytes(table.row)


COUNT, *FIELDS = real_batch()
TABLE = real_table()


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
    tokens, exchange, search, codec = agent_parts(0, 2, choices.PickValueInList(["f4", "f5", "f6", "g", "siw"]))
    count = COUNT if choices.ConsumeIntInRange(0, 7) else choices.ConsumeUInt(4)
    spoilt = choices.ConsumeIntInRange(0, 15)
    with suppress(MalformedError):
        codec.unpack(exchange, count, *(edited(f, choices) if spoilt >> n & 1 else f for n, f in enumerate(FIELDS)))
    with suppress(InputError):  # a cost at the limit
        search.step(10**5)
    codec.pack(exchange)
    with suppress(MalformedError):
        table = Strings(4, 2, 1, 0)
        table.row.add(edited(TABLE, choices))
        table.extract()
        table.left()
    with suppress(MalformedError):
        updates = bytes(4) + b"\xff" * 8
        reachability = reachability_for_peer(
            RELAXED[0], tokens, edited(INITIAL[0] * 2, choices), edited(updates, choices), True
        )
        reachability.preserve(edited(updates, choices))
        reachability.learn(edited(updates, choices), 2)
        reachability.grow()
        reachability.take_updates()
        reachability.want_goals(False)
        reachability.want(edited(updates, choices))
        reachability.plan.add_steps(edited(reachability.plan.take_steps(), choices))


if __name__ == "__main__":
    atheris.Setup([*sys.argv, "-len_control=0", "-max_len=96"], try_input)
    atheris.Fuzz()
