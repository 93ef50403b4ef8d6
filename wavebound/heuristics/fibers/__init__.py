"""Heuristics for fibers and conversions (Farrell, Huang, Iwen, Wang, Zheng and Zhang)."""
