"""Work on the formulas of `_model` that reading, grounding and validating all need."""
