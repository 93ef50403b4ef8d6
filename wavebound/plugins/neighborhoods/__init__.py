"""Repairing and improving a variant's solution by solving small parts of its model.

The user's model is built once, and read into a ``matrix``. A ``part`` of it is what is left when
most variables keep their values, and is small enough to be solved in a moment. ``decisions`` says
which variables stand for which path and wavelength, ``repair`` turns a solution of the parent
problem into one of the model, and ``search`` improves that (large neighborhood search).

Nothing here proves anything. What a solver says of a part holds for that part alone, so only
solutions reach the run, and each of them passes the checker.
"""
