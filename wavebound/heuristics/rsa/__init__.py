"""Heuristics for routing and spectrum assignment."""
