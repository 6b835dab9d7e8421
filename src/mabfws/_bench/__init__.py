"""Benchmarks: find or generate tasks, run planners on them, and tabulate the runs."""
