"""The secrets of one agent in trades: its own, one with each peer, and one of all. All else is derived from them."""

import hashlib
import math
from collections.abc import Iterable
from typing import NamedTuple

from mabfws._errors import MalformedError
from mabfws._privacy.scales import scale_of

SECRET_BYTES = 32
NUMBER_BYTES = 24  # of a masked term
_MODULUS = 1 << 8 * NUMBER_BYTES
_BEYOND = 1 << 160


def derive(secret: bytes, purpose: str, size: int = SECRET_BYTES) -> bytes:
    """SHAKE-256. A `purpose` must be used for one thing only."""
    return hashlib.shake_256(secret + purpose.encode()).digest(size)


def _number(secret: bytes, purpose: str, size: int = NUMBER_BYTES) -> int:
    return int.from_bytes(derive(secret, purpose, size), "little")


def fraction(secret: bytes, purpose: str) -> float:
    """Uniform, from 0 and below 1."""
    return _number(secret, purpose, 6) / 2**48


class Blur(NamedTuple):
    """The factors by which an owner multiplies its prices of each kind, wherever a peer could see their effect."""

    charge: float = 1
    time: float = 1
    distance: float = 1

    @staticmethod
    def of(secret: bytes, percent: float) -> "Blur":
        secret = hashlib.sha256(secret).digest()
        return Blur(*(math.pow(1 + percent / 100, 2 * fraction(secret, f"blur {kind}") - 1) for kind in Blur._fields))


class Secrets:
    def __init__(self, own: bytes, me: int) -> None:
        self.own, self.common, self._me = hashlib.sha256(own).digest(), b"", me
        self._pairs: dict[int, bytes] = {}

    def seed_for(self, peer: int | None) -> bytes:
        """Or, from agent 0, for all."""
        return derive(self.own, f"seed for {peer}")

    def take_seed(self, peer: int, seed: bytes) -> None:
        if peer in self._pairs or len(seed) != SECRET_BYTES:
            raise MalformedError("a second seed, or one of the wrong length")
        self._pairs[peer] = derive(b"".join(sorted((seed, self.seed_for(peer)))), "pair")

    def shared_with(self, peer: int) -> bytes:
        return self._pairs[peer]

    def masked(self, number: int, purpose: str) -> bytes:
        """A term of a sum over all agents. Each pair has a mask, which one adds and the other subtracts."""
        for peer, secret in self._pairs.items():
            number += _number(secret, f"mask {purpose}") * (1 if self._me < peer else -1)
        return term_of(number)

    def blinded(self, amount: float, purpose: str) -> bytes:
        """The same, but under a scale of all agents, so that the sum shows only its sign. It counts in 2^-16ths.

        An infinite amount gets a private number that no scale reaches, as any other would give the scale away.
        """
        if math.isinf(amount):
            large = _number(self.own, f"noise {purpose}") % _BEYOND + _BEYOND
            return self.masked(large << 16 if amount > 0 else -large, purpose)
        scale = scale_of(fraction(self.common, "bias"), fraction(self.common, f"scale {purpose}"))
        noise = _number(self.own, f"noise {purpose}") % scale
        return self.masked(round(amount * 2**16) * scale + noise, purpose)


def term_of(number: int) -> bytes:
    return (number % _MODULUS).to_bytes(NUMBER_BYTES, "little")


def sum_of(terms: Iterable[bytes]) -> int:
    """Signed."""
    return (sum(int.from_bytes(term, "little") for term in terms) + _MODULUS // 2) % _MODULUS - _MODULUS // 2
