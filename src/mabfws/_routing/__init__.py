"""Requests, vehicles and routes. It knows neither PDDL nor protobuf."""
