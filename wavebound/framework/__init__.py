"""Declaring a problem: its methods, variants, the ``auto`` that it gets, and users' own code."""
