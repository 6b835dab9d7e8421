"""What stands for a private state in the states that leave an agent."""

from collections.abc import Callable

from cryptography.hazmat.primitives.ciphers.aead import AESSIV

_TAG_BYTES = 16


def make_sealer() -> Callable[[bytes], bytes]:
    """A function from private states to tokens, under a new key that nothing else can read.

    AES-SIV is deterministic, so equal states give equal tokens. Only its synthetic IV is sent: that depends on the
    whole plaintext, yet has one length for every agent, and the owner finds the state again by looking it up.
    """
    encrypt = AESSIV(AESSIV.generate_key(256)).encrypt
    return lambda private: encrypt(b"\0" + private, None)[:_TAG_BYTES]  # older OpenSSL refuses an empty plaintext
