"""Bounds for the problems of fibers and conversions.

A path *turns* at each of its inner nodes, from one link to the next. An *obstruction* is a set of
links whose paths cannot all keep their wavelength at the turns between these links, as long as the
links have only the fibers that their loads need. A *remedy* is a choice of extra fibers and
conversions that removes obstructions.

``stars`` finds the obstructions at single nodes, and ``crowding``, with ``patterns``, those that
span several nodes. ``remedies`` finds the cheapest remedy for all of them, whose cost is a bound.
"""
