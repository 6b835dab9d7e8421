"""Planning for factors that are read as routing."""
