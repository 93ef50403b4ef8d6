"""Heuristics for networks of routers (Banerjee and Frank)."""
