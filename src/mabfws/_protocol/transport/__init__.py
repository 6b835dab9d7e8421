"""How messages are written, checked and ordered."""
