"""Writing a verified proof in the format of a checker that others wrote.

Verifying a certificate loads nothing from this folder. docs/outside-checkers.md says what such a
check covers.

- ``formats`` chooses the files for each kind of proof.
- ``vipr`` writes the format VIPR, in which linear inequalities are refuted.
- ``trees`` translates a tree of LP duals into it, and ``flows`` a proof by lengths or prices.
- ``placements`` does as ``flows`` does, for the prices of a problem with placements.
"""
