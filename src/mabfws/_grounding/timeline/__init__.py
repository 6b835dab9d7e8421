"""Grounding a task that has timed literals, constraints or preferences, or whose steps must overlap."""
