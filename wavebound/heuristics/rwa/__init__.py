"""Heuristics for routing and wavelength assignment (RWA), in one round or in several.

``rings``, ``walks``, ``mesh``, ``rounds`` and ``mesh_rounds`` follow the paper of Raghavan and
Upfal, whose sections and theorems they cite. In a *k-relation*, each node is the source of at most
k requests and the target of at most k. ``k_shortest`` has the field's usual baselines, and
``search`` a local search, which ``congestion`` steers.

A *walk* is a route as a list of node numbers.
"""
