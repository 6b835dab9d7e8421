"""An agent's messages, decoded for people to read."""
