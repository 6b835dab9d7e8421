"""Joint grounding, before any search."""
