"""Fleet models: owners' vehicles and orders, the files that hold them, and their plans."""
