"""Masks that hide each agent's term of a sum, and cancel when all terms are added.

The agents form a ring, and each gives a random seed to the next. To every term an agent adds the stream of its own
seed, and subtracts that of the seed it was given. So a term is uniformly random to anyone who lacks one of the two
seeds, and with three or more agents nobody else has both. With two, the sum itself gives the other's term away.
"""

import os

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from mabfws._errors import MalformedError
from mabfws._privacy.shared_secrets import NUMBER_BYTES, term_of
from mabfws._privacy.sketch import Row, ShortFlags

SEED_BYTES = 32


class Masks:
    """A `purpose` must be used for one sum only."""

    def __init__(self) -> None:
        self.seed = os.urandom(SEED_BYTES)
        self._given = b""

    @property
    def are_ready(self) -> bool:
        return bool(self._given)

    def take_seed(self, seed: bytes) -> None:
        if self._given or len(seed) != SEED_BYTES:
            raise MalformedError("a second seed, or one of the wrong length")
        self._given = seed

    def _streams(self, purpose: str, size: int) -> list[bytes]:
        assert self._given
        return [_stream(seed + purpose.encode(), size) for seed in (self.seed, self._given)]

    def hide_row(self, row: Row | ShortFlags, purpose: str) -> bytes:
        added, subtracted = self._streams(purpose, row.size)
        row.add(added)
        row.add(subtracted, negated=True)
        return bytes(row)

    def hide_number(self, number: int, purpose: str) -> bytes:
        added, subtracted = (int.from_bytes(stream, "little") for stream in self._streams(purpose, NUMBER_BYTES))
        return term_of(number + added - subtracted)


def _stream(seed: bytes, size: int) -> bytes:
    """AES in counter mode, under a key that is used for nothing else."""
    key = hashes.Hash(hashes.SHA256())
    key.update(seed)
    return Cipher(algorithms.AES(key.finalize()), modes.CTR(bytes(16))).encryptor().update(bytes(size))
