"""From a recognised fleet to the routing core, and from its routes to steps with times."""
