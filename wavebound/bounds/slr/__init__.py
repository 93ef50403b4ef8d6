"""Bounds for shift Latin routers and their two relaxations."""
