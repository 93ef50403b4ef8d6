"""CP-SAT formulations. They share no code with the MILP ones, so each checks the other.

Most modules state a whole problem. Three do not: ``sequences`` serves the offline optimum of an
online router, ``rsa_loads`` is a relaxation that gives a bound, and ``coloring_node_step`` is one
step of a heuristic.
"""
