"""Reads vehicles, ways, loads, batteries, windows and locks out of a factor, by its structure alone."""
