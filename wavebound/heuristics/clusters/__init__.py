"""The search for full links: Wolff's cluster move, which is a Kempe chain that may break.

Every link always holds a valid assignment of its hops to wavelengths, and the cost is the number
of conversions. A step exchanges two wavelengths on a set of links, which grows along the paths that
keep one of the two. Moving one path at a time jams where links are full; this never does.
"""
