"""Exact formulations, and the two solver back ends that run them."""
