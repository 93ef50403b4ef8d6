"""One Latin router whose requests come and go."""

from collections import defaultdict

import numpy as np

from wavebound.models.cpsat.common import total
from wavebound.models.formulation import Formulation, Value
from wavebound.problems import limits
from wavebound.problems.coloring import Assignment
from wavebound.problems.pls import legal_triples
from wavebound.problems.sequences import RouterSequence
from wavebound.runtime.libraries import cp_model
from wavebound.runtime.run import Run


def build(instance: RouterSequence, run: Run) -> Formulation:
    """A Boolean for each request and symbol; each moment is a partial Latin square."""
    limits.model_fits(instance.square.order * sum(map(len, instance.moments)))
    model, legal = cp_model.CpModel(), legal_triples(instance.square.grid)
    put = [
        {s: model.new_bool_var("") for s in np.flatnonzero(legal[cell]).tolist()}
        for cell in instance.requests
    ]
    for moment in instance.moments:
        run.checkpoint()
        lines = defaultdict(list)
        for i in moment:
            r, c = instance.requests[i]
            for s, x in put[i].items():
                for line in ((r, c, -1), (r, -1, s), (-1, c, s)):
                    lines[line].append(x)
        for members in lines.values():
            model.add_at_most_one(members)

    def decode(value: Value) -> Assignment:
        return Assignment([sum((s + 1) * value(x) for s, x in row.items()) for row in put])

    return Formulation(model, {}, total(x for row in put for x in row.values()), decode)
