"""Tokens, sealing and certificates."""
