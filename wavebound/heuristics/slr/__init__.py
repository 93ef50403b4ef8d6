"""Heuristics for networks of shift Latin routers (SLR), and for their two relaxations.

``lonca`` and ``k_shortest`` hold the algorithms of Banerjee and Frank, whose section and figure
numbers they cite. ``annealing`` and ``fitting`` are the searches that ``auto`` uses. Begin with
``wiring``, which explains how light passes a router and how a wiring is stored.
"""
