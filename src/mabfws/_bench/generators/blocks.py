"""MA-Blocks: arms that each move blocks between neighbouring stacks of one row."""

import random
from collections.abc import Sequence

from mabfws._bench.generators.files import GeneratedFactor, numbered
from mabfws._bench.generators.territory import Territory, both_ways, chain
from mabfws._model import Fact

# Every fact names its stack, so that what stands on an unshared stack is private.
_DOMAIN = """
  (:types arm stack surface - object block - surface)
  (:predicates
    (on ?b - block ?under - surface ?s - stack)
    (top ?x - surface ?s - stack)
    (:private (reaches ?a - arm ?from ?to - stack)))
  (:action move
    :parameters (?a - arm ?b - block ?under - surface ?from - stack ?onto - surface ?to - stack)
    :precondition (and (reaches ?a ?from ?to) (top ?b ?from) (on ?b ?under ?from) (top ?onto ?to)
                       (not (= ?b ?onto)) (not (= ?b ?under)))
    :effect (and (not (top ?b ?from)) (not (on ?b ?under ?from)) (not (top ?onto ?to))
                 (top ?under ?from) (on ?b ?onto ?to) (top ?b ?to)))"""
_TABLE = "table"
_MOVES_PER_BLOCK_AND_ARM = 100  # enough for a block to wander half-way round the ring

_Piles = dict[str, list[str]]


def blocks(rng: random.Random, arms: int, stacks: int, count: int) -> list[GeneratedFactor]:
    """All arms but one form a ring; the last joins two shared stacks on opposite sides of it."""
    rows = chain("stack", [stacks - 1] * arms)
    ring, across = rows[:-1], rows[-1]
    ring[-1][-1] = across[0] = ring[0][0]
    across[-1] = ring[len(ring) // 2][0]
    territory = Territory(rows)

    names = [f"block{number}" for number in range(1, count + 1)]
    tower: _Piles = {stack: [] for stack in territory.places}
    tower[rng.choice(territory.places)] = names
    moves = _MOVES_PER_BLOCK_AND_ARM * count * arms
    start = goal = _walk(rng, territory, tower, moves)
    while goal == start or territory.one_agent_sees([stack for stack, pile in goal.items() if pile]):
        goal = _walk(rng, territory, goal, moves)

    factors = []
    for arm, row in zip(numbered("arm", arms), rows, strict=True):
        tops = [("top", start[stack][-1] if start[stack] else _TABLE, stack) for stack in row]
        factors.append(
            GeneratedFactor(
                agent=arm,
                domain_name="generated-blocks",
                domain_body=_DOMAIN,
                public={"surface": [_TABLE], "block": names, "stack": territory.shared(row)},
                private={"arm": [arm], "stack": territory.private(row)},
                init=[*(("reaches", arm, *link) for link in both_ways(row)), *tops, *_standing(start, row)],
                goal=_standing(goal, row),
            )
        )
    return factors


def _walk(rng: random.Random, territory: Territory, start: _Piles, moves: int) -> _Piles:
    """Where the blocks are after this many random legal moves."""
    neighbours: dict[str, list[str]] = {stack: [] for stack in territory.places}
    for row in territory.rows:
        for here, there in both_ways(row):
            neighbours[here].append(there)
    piles = {stack: list(pile) for stack, pile in start.items()}
    occupied = [stack for stack, pile in piles.items() for _ in pile]
    for _ in range(moves):
        which = rng.randrange(len(occupied))
        here = occupied[which]
        occupied[which] = there = rng.choice(neighbours[here])
        piles[there].append(piles[here].pop())
    return piles


def _standing(piles: _Piles, row: Sequence[str]) -> list[Fact]:
    return [
        ("on", block, under, stack)
        for stack in row
        for block, under in zip(piles[stack], [_TABLE, *piles[stack]], strict=False)
    ]
