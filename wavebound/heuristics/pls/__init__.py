"""Heuristics for partial Latin squares (Kumar, Russell and Sundaram)."""
