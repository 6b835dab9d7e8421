"""One table of swaps, with all that a curious party might be granted of it."""

from collections.abc import Sequence
from typing import NamedTuple

# What `blinding.pyx` does to a price, which is no secret.
UNITS = 256  # in 1
MAX_PRICE = 2**44 / UNITS  # any other counts as infeasible
SCALES = (2**20, 2**60)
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
