"""Bounds on problems that are declared by their placements, computed in integers.

The methods find prices with a linear program, but every bound that they report is computed here.

- ``routes`` lists the routes of a request in the order of their prices.
- ``pricing`` finds the least that a request must pay, over all its allowed placements.
- ``bounds`` turns those payments into a bound on the objective.
- ``fibers`` bounds the fibers of a link by the wavelengths that its paths may take.
- ``witnesses`` checks the two kinds of proof that these bounds give.
- ``shortlist`` lists the placements that a better solution can take, and ``encoding`` makes a
  system of them.
"""
