"""A job's result as one self-contained web page."""
