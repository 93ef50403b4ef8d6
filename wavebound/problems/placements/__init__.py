"""Problems in which each request takes one of its allowed placements, or none.

A placement is a route and a block of adjacent slots; a wavelength is a block of one slot.
Placements compete for the slots of the links that they take.

- ``declaration`` has ``Placements``, in which a problem says what is allowed, what a placement
  occupies, and what it is worth.
- ``packing`` has the numbered form of an instance, on which all methods and proofs work.
- ``posing`` checks the declarations, and turns them into that form.
- ``checker`` judges a solution by it.

``problems.placeable`` poses each problem that can be declared in this way.
"""
