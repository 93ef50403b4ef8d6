"""Finding proofs. Nothing here is trusted: the verifier checks each proof before it is used.

A prover takes an instance and a run that holds the optimal solution, and yields proofs in their
JSON form. Each family's module has its ``witnesses``: candidates for a proof that a person can
read, the cheapest first, of which the first that gives the optimum is kept. ``refutations`` has the
provers for any problem with an encoding, which build on ``branching`` and ``sat``.
``placements`` has those for any problem with placements. A run without a solution asks for a proof
that there is none.
"""
