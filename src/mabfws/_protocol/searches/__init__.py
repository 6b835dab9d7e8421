"""An agent's searches, and the messages that each kind has."""
