"""One module for each MILP solver other than HiGHS. ``external`` runs them in a child process.

Each has a table ``STATUS`` of the solver's statuses, and a function ``solve(task, send, halt)``
that sends each "solution" and "bound" as it is found, and returns a ``Report``.
"""
