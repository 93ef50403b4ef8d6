"""The papers' algorithms and local search, one folder a problem family."""
