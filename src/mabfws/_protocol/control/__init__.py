"""The coordinator's side of a job: waves, turns and the end."""
