"""The cluster search, which assigns wavelengths to paths on links that are full.

A *hop* is one path on one arc, and each hop has a wavelength of its own. Every arc always holds a
valid assignment of its hops, so no two paths ever conflict. The cost is instead the number of
*conversions*: the points where a path changes its wavelength from one hop to the next.

A step exchanges two wavelengths on a *cluster* of arcs, which grows along the paths that keep one
of the two. This is a Kempe chain that may break, or the cluster move of Wolff's algorithm for spin
systems. A search that moves one path at a time jams where links are full; this one never does.

``state`` has the data layout, ``moves`` the compiled steps, and ``search`` the class to call.
"""
