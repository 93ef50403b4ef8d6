"""Heuristics for coloring given paths.

Two paths that share an arc need different wavelengths; "color" and "wavelength" mean the same.
Throughout, L is the load: the largest number of paths on one arc. A path's *walk* is its nodes, and
its *route* is its arcs.

- On any network: ``first_fit``, ``dsatur``, ``medp``, and the searches ``search`` and ``clusters``.
- On bidirected trees: ``bins``, ``bins_general`` and ``five_thirds``.
- On undirected trees: ``shannon``.
"""
