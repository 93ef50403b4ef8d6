"""The hunt: a search for the instance on which a method has its worst ratio.

``hunt`` is the public function, and ``search`` is its simulated annealing. That moves in spaces of
instances, which ``spaces`` chooses for a problem. The other modules fit spaces to the fields that a
user's class adds: ``added_fields`` finds these fields, ``guarding`` keeps a space's moves from
spoiling them, and ``generated`` builds a space around the user's generator.
"""
