"""The verifier of certificates. With the problems' checkers, it is all that must be trusted.

It computes in integers only, and runs no search beyond shortest paths and dynamic programs.
docs/certificates.md gives the argument behind each kind of proof. A good order to read it in:

1. ``certificate`` checks a certificate's solution, and requires its proof to give the same number.
2. ``kinds`` says which function checks which kind of proof, and ``proof`` what they have in common.
3. ``system`` holds inequalities over Booleans. ``duals`` refutes them by linear programming, and
   ``clausal`` and ``hinted`` by clauses. ``refutations`` applies both to a problem's encoding.
4. Each family has its own proofs and its encoding in one module: ``pls``, ``slr``, ``coloring``,
   ``fibers`` with ``fibers_remedies``, ``rwa`` and ``rsa``. The encodings in ``slr_relaxations``
   and ``rwa_rounds`` have modules of their own.
5. ``placements`` has the proofs and the encoding of every problem that is declared by placements.
6. For users' problems, ``inheritance`` says when a parent's proof holds, and ``integers`` writes
   the rows of a linear model as a system.
"""
