"""What a curious peer can rebuild of an agent's model: `recording` runs a job, `observer` guesses, `scoring` checks."""
