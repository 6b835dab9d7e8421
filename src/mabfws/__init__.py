"""mabfws."""
