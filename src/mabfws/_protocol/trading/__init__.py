"""Planning fleet models: each agent routes its own vehicles, and pairs of agents trade orders blindly."""
