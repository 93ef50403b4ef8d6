"""Heuristics for extending a partial Latin square (PLS).

``greedy``, ``match`` and ``branch_bound`` hold the algorithms of Kumar, Russell and Sundaram, whose
section and theorem numbers they cite. ``rounding`` holds that of Gomes, Regis and Shmoys.

``annealing``, ``completion`` and ``reinforcement`` are the searches that ``auto`` uses. They see a
square as a packing problem, which ``packing`` explains.

Throughout, n is the order of the square.
"""
