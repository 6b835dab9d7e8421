"""Firms that each have one machine, and share out the operations on a batch of parts."""

import random

from mabfws._bench.generators.files import GeneratedFactor, numbered
from mabfws._model import Fact

_DOMAIN = """
  (:types part stage operation)
  (:predicates
    (reached ?p - part ?s - stage) (takes ?p - part ?from ?to - stage ?o - operation)
    (:private (tooled-for ?o - operation) (offers ?o - operation)))
  (:functions (total-cost) (rate ?o - operation) (retooling ?from ?to - operation))
  (:action retool
    :parameters (?from ?to - operation)
    :precondition (and (tooled-for ?from) (offers ?to) (not (= ?from ?to)))
    :effect (and (not (tooled-for ?from)) (tooled-for ?to) (increase (total-cost) (retooling ?from ?to))))
  (:action work
    :parameters (?p - part ?from ?to - stage ?o - operation)
    :precondition (and (reached ?p ?from) (takes ?p ?from ?to ?o) (tooled-for ?o))
    ; Renewing the tools' fact keeps two operations on one machine from overlapping.
    :effect (and (not (reached ?p ?from)) (reached ?p ?to) (tooled-for ?o) (increase (total-cost) (rate ?o))))"""

_STAGES = numbered("stage", 5)


def workshops(rng: random.Random, agents: int, orders: int) -> list[GeneratedFactor]:
    """Each operation is offered by two firms, at private rates. Changing a machine's tools is dear."""
    firms, parts, operations = numbered("firm", agents), numbered("part", orders), numbered("operation", 2 * agents)
    offers = {firm: operations[2 * number : 2 * number + 2] for number, firm in enumerate(firms)}
    for number, operation in enumerate(operations):
        offers[firms[(number // 2 + rng.randint(1, agents - 1)) % agents]].append(operation)
    batch: list[Fact] = [("reached", part, _STAGES[0]) for part in parts]
    batch += [("takes", part, *_STAGES[n : n + 2], rng.choice(operations)) for part in parts for n in range(4)]
    return [
        GeneratedFactor(
            agent=firm,
            domain_name="generated-workshops",
            domain_body=_DOMAIN,
            public={"part": parts, "stage": _STAGES, "operation": operations},
            private={},
            init=[("tooled-for", own[0]), *(("offers", operation) for operation in own), *batch],
            goal=[("reached", part, _STAGES[-1]) for part in parts],
            prices={("rate", operation): rng.randint(3, 9) for operation in own}
            | {("retooling", old, new): rng.randint(10, 30) for old in own for new in own if old != new},
        )
        for firm, own in offers.items()
    ]
