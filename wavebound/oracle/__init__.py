"""The method ``auto`` of each problem: heuristics, bounds and exact models together."""
