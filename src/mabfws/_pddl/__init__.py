"""The front end: everything between a task's files and its agents' factors.

`text` and `syntax` read brackets; `vocabulary`, `terms`, `formulas`, `actions`, `metric` and `description` check a
domain and problem; `loading` picks the dialect, whose reader (`unfactored`, `factored`, `inference` or `fmap`) makes
the factors of `_model`.
"""
