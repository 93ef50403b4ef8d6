"""The local search that coloring, routing and the fiber problems share.

A *slot* is one wavelength on one arc, and has room for as many paths as the arc has fibers. Every
item always has a route and wavelengths, even where that overfills a slot. A step takes an overfull
slot and moves one of its items to where it meets the least weight; where no move gains, the slot
gets heavier. Weights thus learn where an instance is hard.
"""
