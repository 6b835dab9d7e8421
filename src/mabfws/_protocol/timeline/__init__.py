"""Planning with a clock, constraints or preferences: an agent's side of the timeline search."""
