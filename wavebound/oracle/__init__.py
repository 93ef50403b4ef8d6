"""The method ``auto`` of each problem: heuristics, bounds and exact models together.

Each ``auto`` is a short plan of named stages, which docs/performance.md describes under the same
names. ``stages`` has what the plans share. The stages talk through the run alone: a search offers
it solutions, a *prover* gives it bounds, and every stage ends as soon as the two meet.

The tuning numbers at the top of each module decide only how the time is spent. None of them can
make a result wrong.
"""
