"""Random damage to the messages of subgoals and partial plans. `make test-sanitized` also finds bad reads by it."""

import itertools
import os
import random

import pytest
from damage import damage
from jobs import SENT_BY, alone, fleet, simulate

from mabfws.v1 import peer_pb2 as pb

TRIES = int(os.environ.get("MABFWS_TEST_DAMAGES", 40))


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
