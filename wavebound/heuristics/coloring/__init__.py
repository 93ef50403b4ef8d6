"""Heuristics for coloring given paths."""
