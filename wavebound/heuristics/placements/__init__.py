"""Heuristics for problems that are declared by their placements."""
