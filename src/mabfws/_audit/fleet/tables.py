"""One table of swaps, with all that a curious party might be granted of it."""

from collections.abc import Sequence
from typing import NamedTuple

NOISE = 4  # the most units by which rounding and noise can change the difference of two sums


class Half(NamedTuple):
    """One partner's blurred prices, for the entries that are feasible for both. No trade is the first."""

    owner: int
    prices: Sequence[float]
    charges: Sequence[float]  # the part of each from using vehicles; the rest is from travel


class Table(NamedTuple):
    halves: tuple[Half, Half]
    winner: int
    judge: int
    seen: Sequence[int]  # by the judge: the blinded sums of all entries, less one of them
