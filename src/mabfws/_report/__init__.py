"""A job's result as one self-contained web page."""

from mabfws._report.page import render

__all__ = ["render"]
