"""Bounds on problems that are declared by their placements."""
