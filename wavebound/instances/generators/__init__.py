"""Seeded families of instances. ``catalog.generating`` draws from them by name.

A family is a function of a random generator and keyword options. The first line of its docstring
describes it to users. A seed must keep its instance, so the order of the random draws is fixed.
"""
