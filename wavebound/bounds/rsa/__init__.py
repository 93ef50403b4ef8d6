"""Bounds for spectrum assignment: by the loads of the arcs, and by the blocks that fit on them."""
