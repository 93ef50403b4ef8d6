"""``auto`` for every problem that is declared by its placements."""
