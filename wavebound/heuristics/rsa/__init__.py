"""Heuristics for routing and spectrum assignment (RSA).

Each request needs a route, and a *block* of adjacent frequency slots that is the same on all arcs
of the route. A longer route may need a wider block, or be out of the request's reach altogether.
"""
