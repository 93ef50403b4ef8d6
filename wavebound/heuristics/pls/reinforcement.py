"""Reinforced belief propagation, which finds large packings in large squares.

On crowded squares of order 50 and more, a third of a second of this does better than many seconds
of annealing.

A *triple* (row, column, symbol) is an entry that may be added. It lies on three *lines*: its cell,
its symbol in its row, and its symbol in its column. Triples that share a line are *rivals*, and a
*packing* is a set of triples without rivals. A triple's *sides* are its three lines (see
``packing``).

Think of a random packing whose probability is proportional to the product of its triples' *fields*,
which are positive weights. With huge fields, the largest packings are by far the likeliest. Belief
propagation estimates the odds that each triple is in that packing:

- ``odds[triple, side]`` is the message from the line on that side: 1 over the weight of the cases
  in which the line is free (weight 1) or holds a rival of the triple.
- The *belief* in a triple is its field times its three odds.

*Reinforcement* feeds the beliefs back: the field of a triple with a low belief is weakened, ever
more strongly, until the beliefs harden into one packing. A *round* is one such hardening. It ends
by taking the triples in the order of their beliefs, and polishing that packing with the annealer.
"""

from itertools import count
from typing import NamedTuple

import numpy as np

from wavebound.heuristics.pls.annealing import Annealer
from wavebound.heuristics.pls.packing import Incidence, Packing, side_of
from wavebound.runtime.jit import Array, helper, kernel
from wavebound.runtime.run import Run

# The passes over all lines in one round. More harden the beliefs more gently, in fewer rounds.
_SWEEPS = 3000
# The fields are renewed once in this many sweeps, so that the odds can follow them.
_SWEEPS_PER_FEEDBACK = 4
# The strength of the feedback rises evenly between these. It must end high enough to single out one
# packing, and begin low enough not to freeze the first guess.
_FIRST_STRENGTH = 0.1
_LAST_STRENGTH = 0.9
# The steps without losses that polish a round's packing, at the cost of time for further rounds.
_POLISHING_STEPS_PER_TRIPLE = 300

# Where nearly every cell can be filled, the beliefs do not settle, and annealing is far better. So
# the search gives up if this many rounds all end more than so many cells below the best solution.
_TRIAL_ROUNDS = 2
_HOPELESS_SHORTFALL = 8

# Each round draws its settings from the ranges below, since no single value suits every square.
# The power of ten of the fields. Larger fields aim at larger packings, and converge less readily.
_FIELD_EXPONENT_RANGE = (7, 9)
# The *cavity*: the share of a triple's own weight that is taken out of its line's total. Exact
# belief propagation takes all of it; leaving a little steadies the odds.
_CAVITY_RANGE = (0.965, 0.99)
# In half of the rounds, the logarithm of the field gains this much on the triples of the best
# packing. A larger bias keeps the round closer to that packing.
_BIAS_RANGE = (0.01, 0.08)
# The logarithm of every field gains up to this much at random, which breaks ties.
_NOISE = 0.02


class _Beliefs(NamedTuple):
    """The state of one round."""

    base_field: Array  # [triple]: its field before any feedback
    field: Array  # [triple]
    odds: Array  # [triple, side]


def reinforce(packing: Packing, run: Run) -> None:
    """Do rounds with fresh settings until the run is over, or the first ones fall far short.

    The run must have a solution.
    """
    in_best = packing.holds(run.solution)
    most_added = 0
    for finished_rounds in count():
        is_hopeless = most_added < run.objective - _HOPELESS_SHORTFALL
        if run.over or (finished_rounds == _TRIAL_ROUNDS and is_hopeless):
            return
        field_scale = 10 ** run.rng.uniform(*_FIELD_EXPONENT_RANGE)
        cavity = run.rng.uniform(*_CAVITY_RANGE)
        beliefs = _initial_beliefs(field_scale, in_best, run.rng)
        done = 0
        for sweeps in run.slices(_SWEEPS, first=1):
            _sweep(packing.incidence, beliefs, cavity, done, sweeps)
            done += sweeps

        annealer = Annealer(packing, run)
        annealer.adopt(np.argsort(-beliefs.field * beliefs.odds.prod(axis=1)))
        annealer.walk(_POLISHING_STEPS_PER_TRIPLE * len(packing.triples), chance=0.0)
        most_added = max(most_added, annealer.added)
        if annealer.added >= run.objective:
            in_best = np.isin(np.arange(len(packing.triples)), annealer.best_triples)


def _initial_beliefs(field_scale: float, in_best: Array, rng: np.random.Generator) -> _Beliefs:
    """Draw the fields of a round. ``in_best`` marks the triples of the best packing."""
    triple_count = len(in_best)
    bias = rng.choice([0, rng.uniform(*_BIAS_RANGE)])
    noise = rng.uniform(0, _NOISE, triple_count)
    base_field = field_scale * np.exp(np.where(in_best, bias, 0.0) + noise)
    # With these odds, a triple's weight on each of its lines begins near 1.
    odds = np.full((triple_count, 3), field_scale**-0.5)
    return _Beliefs(base_field, base_field.copy(), odds)


@kernel
def _sweep(incidence: Incidence, beliefs: _Beliefs, cavity: float, done: int, sweeps: int) -> None:
    """Make this many more sweeps of a round that has ``done`` behind it."""
    for sweep in range(done, done + sweeps):
        for line in range(len(incidence.first) - 1):
            _update_odds(incidence, beliefs, cavity, line)
        if sweep % _SWEEPS_PER_FEEDBACK == 0:
            strength = _FIRST_STRENGTH + (_LAST_STRENGTH - _FIRST_STRENGTH) * sweep / _SWEEPS
            _feed_back(beliefs, strength)


@helper
def _update_odds(incidence: Incidence, beliefs: _Beliefs, cavity: float, line: int) -> None:
    """Recompute the odds that one line gives to its triples."""
    _, first, members = incidence
    _, field, odds = beliefs
    side = side_of(incidence, line)
    second_side = (side + 1) % 3
    third_side = (side + 2) % 3

    total = 1.0  # the weight of the line being free
    for at in range(first[line], first[line + 1]):
        triple = members[at]
        total += field[triple] * odds[triple, second_side] * odds[triple, third_side]
    for at in range(first[line], first[line + 1]):
        triple = members[at]
        own_weight = cavity * field[triple] * odds[triple, second_side] * odds[triple, third_side]
        odds[triple, side] = 1 / max(1.0, total - own_weight)


@helper
def _feed_back(beliefs: _Beliefs, strength: float) -> None:
    """Weaken each field, the more so the likelier its triple is to be left out.

    The belief is the odds that the triple is taken, so it is left out with probability
    1 / (1 + belief).
    """
    base_field, field, odds = beliefs
    for triple in range(len(field)):
        belief = field[triple] * odds[triple, 0] * odds[triple, 1] * odds[triple, 2]
        field[triple] = base_field[triple] * np.exp(-strength / (1 + belief))
