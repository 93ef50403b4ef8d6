"""Calling CP-SAT and the MILP solvers within a run, and deciding how far their answers are trusted.

Nothing here knows a problem. ``cpsat`` solves a ``CpModel``, ``highs`` solves a ``Program`` in
matrix form, ``external`` does so with another MILP solver, and ``mip`` solves an integer
``Program`` whose bound is to count as a proof.
"""
