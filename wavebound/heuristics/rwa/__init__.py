"""Heuristics that choose routes (Raghavan and Upfal)."""
