"""Random damage to the messages of subgoals and partial plans. `make test-sanitized` also finds bad reads by it."""

import itertools
import math
import os
import random

import pytest
from jobs import SENT_BY, alone, fleet, simulate

from mabfws.v1 import peer_pb2 as pb

TRIES = int(os.environ.get("MABFWS_TEST_DAMAGES", 40))


def other(value, chance):
    if isinstance(value, bool):
        return not value
    if isinstance(value, int):
        return chance.choice([0, value + 1, max(value - 1, 0), chance.randrange(40), 2**31 - 1, 2**32 - 1])
    if isinstance(value, float):
        return chance.choice([0, -1, value * 2, 1e38, math.inf, math.nan])
    place = chance.randrange(len(value) + 1)
    return value[:place] + bytes([chance.choice([0, 1, 7, 255])] * chance.choice([0, 1, 1, 4])) + value[place + 1 :]


def damage(message, chance):
    fields = [field for field, _ in message.ListFields()] * 3 + list(message.DESCRIPTOR.fields)
    field = chance.choice([field for field in fields if field.name != "lane"])
    value = getattr(message, field.name)
    if not field.is_repeated:
        damage(value, chance) if field.message_type else setattr(message, field.name, other(value, chance))
    elif value:
        place, how = chance.randrange(len(value)), chance.randrange(5)
        if how == 0:
            del value[place]
        elif how == 1:
            value.append(value[place])
        elif field.message_type:
            damage(value[place], chance)
        else:
            value[place] = other(value[place], chance)


@pytest.mark.parametrize("kind", [*SENT_BY, "retrace"])
def test_a_damaged_message_is_refused_or_harmless_to_its_reader(kind, monkeypatch):
    """A lie that is well formed may spoil the plan or stall the job."""
    factors = fleet("couriers", 3, 4).factors
    searches, options = SENT_BY.get(kind) or (["subgoals"], {"repair": simulate(factors).plan[:-3]})
    alone(monkeypatch, *searches)

    def run(victim, chance=None):
        seen, rounds = itertools.count(), itertools.count()

        def tap(sender, to, data):
            envelope = pb.Envelope.FromString(data)
            if envelope.HasField(kind) and next(seen) == victim:
                damage(getattr(envelope, kind), chance)
            return envelope.SerializeToString()

        return simulate(factors, tap=tap, held=False, until=lambda _: next(rounds) > 400, **options), next(seen)

    _, count = run(None)
    refused = 0
    for seed in range(TRIES):
        job, _ = run(seed % count, random.Random(seed))
        assert not [agent.failure for agent in job.agents if agent.failure], seed
        refused += "malformed" in job.outcome.reason
    assert refused
