"""Bounds for shift Latin routers and their two relaxations.

Both bounds ignore wavelengths, and see the lightpaths as a flow in the graph of ``turn_graph``.
``turns`` allows fractions of lightpaths, and ``whole_turns`` does not.
"""
