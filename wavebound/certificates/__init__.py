"""Proofs of optimality: ``provers`` find them, and ``verifier`` checks them without a solver."""
