"""Users' own code: their problems, variants and heuristics."""
