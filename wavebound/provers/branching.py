"""Refuting a system by branch and cut, keeping the LP dual of every leaf.

A *system* is a list of linear inequalities over Booleans, its *rows* (``verifier.system``). A
*case* fixes some of the variables. The last row of the system is its *goal*, such as "at least 20
cells are added". The linear program minimizes that row's left side under all the other rows. Where
the minimum is above the goal's right side, the duals are multipliers that refute the case. The
*gap* is the goal's right side minus the minimum, plus a small margin, so a case with a negative gap
is a leaf of the tree.

Where the other rows may have no solution by themselves, the linear program is *elastic*: it may
break all of them by one amount, at a high price. Its duals are then multipliers just the same.
"""

import numpy as np

from wavebound.problems import limits
from wavebound.problems.errors import NotApplicable
from wavebound.provers import cuts
from wavebound.provers.search import Proof
from wavebound.runtime.run import Run
from wavebound.solvers import highs
from wavebound.verifier.duals import Inequality, halved, inequalities
from wavebound.verifier.system import System

# A leaf must beat the goal by this much, so that its duals survive being rounded.
_MARGIN = 1e-4
# With more variables than this, the root is too degenerate for simplex to start from nothing.
_MOST_FOR_SIMPLEX = 3000
# The rounds of cuts at the root. More give a smaller tree, and a slower linear program.
_CUT_ROUNDS = 40
_ZERO_DUAL = 1e-9  # a cut with a smaller dual is idle
_INTEGRAL = 1e-6  # a value this near to 0 or 1 is not branched on
# The duals are rounded at each of these scales in turn. Small ones give a short certificate.
_SCALES = (1, 2, 6, 12, 60, 240, 1000, 10**4, 10**5, 10**6, 10**8)
# For the limit on a table's size, one multiplier of the tree counts as this many entries.
_ENTRIES_PER_MULTIPLIER = 3

# What breaking the rows by 1 costs, as a multiple of the goal's range. A higher price finds a case
# without solutions sooner, and gives larger multipliers.
_ELASTIC_PRICE = 10
# Multipliers are tested in floats, which are exact while no sum is larger than this.
_EXACT_SUMS = 2**53
_LARGEST_ROW = 10**14  # the LP solver refuses numbers that are much larger

# Choosing a variable. A *trial* solves both of its cases, and its *gains* are how much they narrow
# the gap. Trials cost time and save nodes, so most are made near the root, where the gap is wide.
_CANDIDATES_PER_GAP = 24  # the variables that are considered, for each unit of the gap
_LEAST_CANDIDATES = 2
_WIDE_GAP = 0.25  # above this, every candidate gets a trial
_RELIABLE_TRIALS = 2  # below that gap, the gains of a variable with this many trials are predicted
_UNTRIED_BONUS = 1e-3  # added to the mean gain, so that an untried variable is preferred
_LEAST_GAIN = 1e-4  # keeps one useless case from hiding the gain of the other
_OVERSHOOT = 1e-3  # a gain counts up to this far beyond the gap, since more makes no better leaf

# A node of a proof's tree: a variable to split on, or the multipliers of a leaf.
_TreeNode = int | list[int]


def refutation(system: System, run: Run, elastic: bool = False) -> Proof | None:
    """Find the ``cuts`` and the ``tree`` that refute a system, or None if it has a solution."""
    if not system.rows:
        return None
    relaxation = _Relaxation(system, run, elastic)
    _cut_at_root(relaxation, run)
    tree = _Tree(relaxation).grow()
    if tree is None:
        return None
    return {"cuts": relaxation.cuts, "tree": tree}


class _Relaxation:
    """The linear program of a system, with the cuts so far and the variables of the current case.

    Attributes:
        rows: The rows as the verifier numbers them: the system's, and then the cuts.
        cuts: For each cut, the numbers of the rows that it is made from.
        goal_row: The number of the goal, which is the system's last row.
        active: The number of each row that the linear program holds, in its order.
        fixed: The values of the variables that were split on, in that order.
        values: The value of each variable after the last solve.
        duals: The dual of each active row after the last solve.
    """

    def __init__(self, system: System, run: Run, elastic: bool) -> None:
        self.rows = inequalities(system)
        for terms, most in self.rows:
            if abs(most) + sum(abs(coefficient) for coefficient, _ in terms) > _LARGEST_ROW:
                raise NotApplicable("the numbers are too large for a tree of LP duals")
        self.cuts: list[list[int]] = []
        self.goal_row = len(self.rows) - 1
        self.active = list(range(self.goal_row))
        self.fixed: dict[int, int] = {}
        self.values = np.zeros(0)
        self.duals = np.zeros(0)
        self.columns = system.variables + 1  # variables count from 1, so column 0 is free

        program = highs.Program()
        for _ in range(self.columns):
            program.column(0, 0, 1)
        goal_terms, self._goal_limit = self.rows[self.goal_row]
        for coefficient, variable in goal_terms:
            program.cost[variable] = coefficient
        self._elastic_terms = []
        if elastic:
            # An assignment breaks a row by 1 or not at all, and no goal is worth that price.
            reach = abs(self._goal_limit) + sum(abs(coefficient) for coefficient, _ in goal_terms)
            self._elastic_terms = [(-1, program.column(_ELASTIC_PRICE * (1 + reach)))]
        for terms, most in self.rows[: self.goal_row]:
            entries = ((variable, weight) for weight, variable in terms + self._elastic_terms)
            program.row(entries, high=most)
        self._solver = highs.Incremental(program, run, "the LP proof")
        self.lp = self._solver.lp
        if system.variables > _MOST_FOR_SIMPLEX:
            self.lp.setOptionValue("solver", "ipm")

    def solve(self) -> float:
        """Solve the current case, and return its gap."""
        values, self.duals = self._solver.solve()
        self.values = values[: self.columns]
        self.lp.setOptionValue("solver", "simplex")  # there is a basis to start from
        return self._goal_limit - self.lp.getObjectiveValue() + _MARGIN

    def fix(self, variable: int, value: int) -> None:
        self.lp.changeColBounds(variable, value, value)
        self.fixed[variable] = value

    def release(self, variable: int) -> None:
        self.lp.changeColBounds(variable, 0, 1)
        del self.fixed[variable]

    def add_cut(self, chosen: list[int]) -> None:
        """Add the cut that is half the sum of the chosen rows."""
        terms, most = halved(self.rows, chosen)
        entries = terms + self._elastic_terms
        coefficients = np.array([coefficient for coefficient, _ in entries], dtype=float)
        variables = np.array([variable for _, variable in entries], dtype=np.int32)
        self.lp.addRow(-np.inf, most, len(entries), variables, coefficients)
        self.active.append(len(self.rows))
        self.rows.append((terms, most))
        self.cuts.append(chosen)

    def deactivate_idle_cuts(self) -> None:
        """Take the cuts that the last solve did not need out of the linear program."""
        cut_positions = range(self.goal_row, len(self.active))
        idle = [position for position in cut_positions if abs(self.duals[position]) < _ZERO_DUAL]
        self.lp.deleteRows(len(idle), np.array(idle, dtype=np.int32))
        self.active = np.delete(self.active, idle).tolist()

    def forget_unused_cuts(self) -> None:
        """Keep only the active cuts and those that they are made from, under new numbers."""
        first_cut = self.goal_row + 1
        needed = set(self.active)
        for row in reversed(range(first_cut, len(self.rows))):
            if row in needed:
                needed.update(self.cuts[row - first_cut])
        kept_cuts = sorted(row for row in needed if row >= first_cut)
        kept = [*range(first_cut), *kept_cuts]
        new_number = {old: new for new, old in enumerate(kept)}
        self.cuts = [[new_number[row] for row in self.cuts[cut - first_cut]] for cut in kept_cuts]
        self.rows = [self.rows[row] for row in kept]
        self.active = [new_number[row] for row in self.active]


def _cut_at_root(relaxation: _Relaxation, run: Run) -> None:
    """Add rounds of cuts, until the root is refuted or no cut is found."""
    for _ in range(_CUT_ROUNDS):
        if relaxation.solve() < 0:
            break
        found = cuts.violated(relaxation.rows, relaxation.active, relaxation.values, run.rng)
        relaxation.deactivate_idle_cuts()
        for chosen in found:
            relaxation.add_cut(chosen)
        if not found:
            break
    relaxation.forget_unused_cuts()


class _Matrix:
    """The rows as arrays with one entry for each term, to test multipliers quickly."""

    def __init__(self, rows: list[Inequality], columns: int) -> None:
        entries = []
        for row, (terms, _) in enumerate(rows):
            entries += [(row, variable, coefficient) for coefficient, variable in terms]
        self.row, self.variable, self.coefficient = np.array(entries, np.int64).reshape(-1, 3).T
        self.right_sides = np.array([most for _, most in rows], dtype=np.int64)
        self.columns = columns
        left_sizes = np.bincount(self.row, np.abs(self.coefficient), len(rows))
        self.sizes = left_sizes + np.abs(self.right_sides) + 1.0  # of all numbers in each row

    def refutes(self, multipliers: np.ndarray, fixed: dict[int, int]) -> bool:
        """Tell whether no assignment of a case satisfies this sum of the rows."""
        if multipliers @ self.sizes >= _EXACT_SUMS:
            return False
        combined = np.bincount(
            self.variable, multipliers[self.row] * self.coefficient, self.columns
        )
        least = combined.clip(max=0)  # a free variable is 1 where that lowers the sum
        least[list(fixed)] = combined[list(fixed)] * list(fixed.values())
        return bool(least.sum() > multipliers @ self.right_sides)


class _Tree:
    """The depth-first search, which chooses its variables by reliability branching.

    That rule measures a variable's gains by trials until it has enough of them, and then predicts
    the gains from their mean.
    """

    def __init__(self, relaxation: _Relaxation) -> None:
        self.relaxation = relaxation
        self.matrix = _Matrix(relaxation.rows, relaxation.columns)
        # By [value, variable]: the sum of the gains for a change by 1, and the number of trials.
        self.gains = np.zeros((2, relaxation.columns))
        self.trials = np.zeros((2, relaxation.columns))

    def grow(self) -> list[_TreeNode] | None:
        """List the nodes of the tree in preorder, or return None if a solution is met."""
        nodes: list[_TreeNode] = []
        multiplier_count = 0
        while True:
            gap = self.relaxation.solve()
            leaf = self._leaf() if gap < 0 else None
            if leaf:
                nodes.append(leaf)
                multiplier_count += len(leaf)
                limits.table_fits(_ENTRIES_PER_MULTIPLIER * multiplier_count, "multipliers")
                if not self._next_case():
                    return nodes
            else:
                variable = self._choose_variable(gap)
                if variable is None and gap < 0:
                    raise NotApplicable("the numbers are too large for a tree of LP duals")
                if variable is None:
                    return None
                nodes.append(variable)
                self.relaxation.fix(variable, 0)

    def _next_case(self) -> bool:
        """Move from a refuted case to the next one, and tell whether there is one."""
        for variable, value in reversed(list(self.relaxation.fixed.items())):
            if value == 0:
                self.relaxation.fix(variable, 1)
                return True
            self.relaxation.release(variable)
        return False

    def _leaf(self) -> list[int] | None:
        """Round the duals to integers at the smallest scale that refutes the case, if any does."""
        relaxation = self.relaxation
        duals = np.zeros(len(relaxation.rows))
        duals[relaxation.active] = -relaxation.duals
        duals[relaxation.goal_row] = 1
        for scale in _SCALES:
            multipliers = np.rint((duals * scale).clip(0, _EXACT_SUMS)).astype(np.int64)
            if self.matrix.refutes(multipliers, relaxation.fixed):
                return np.trim_zeros(multipliers, "b").tolist()
        return None

    def _choose_variable(self, gap: float) -> int | None:
        """Choose the fractional variable whose two gains have the largest product, if any."""
        x = self.relaxation.values
        fractional = np.flatnonzero((x > _INTEGRAL) & (x < 1 - _INTEGRAL))
        if len(fractional) == 0:
            return None
        change = np.array([x, 1 - x])  # by [value, variable]: how far fixing it would move it
        most_gain = max(gap, 0) + _OVERSHOOT
        predicted = np.clip(self._gain_rates() * change, _LEAST_GAIN, most_gain)
        scores = predicted.prod(axis=0)
        count = max(_LEAST_CANDIDATES, round(_CANDIDATES_PER_GAP * gap))
        candidates = fractional[np.argsort(-scores[fractional])][:count].tolist()
        basis = self.relaxation.lp.getBasis()
        for variable in candidates:
            if self.trials[:, variable].min() < _RELIABLE_TRIALS or gap > _WIDE_GAP:
                gains = self._trial(variable, gap, change[:, variable], basis)
                if min(gains) > gap:
                    return variable  # both of its cases are leaves
                scores[variable] = np.clip(gains, _LEAST_GAIN, most_gain).prod()
        return max(candidates, key=lambda variable: scores[variable])

    def _gain_rates(self) -> np.ndarray:
        """Predict the gain for a change by 1: a variable's own mean, or else the mean of all."""
        all_trials = self.trials.sum(axis=1, keepdims=True)
        mean_of_all = self.gains.sum(axis=1, keepdims=True) / np.maximum(1, all_trials)
        own_mean = self.gains / np.maximum(1, self.trials)
        return np.where(self.trials > 0, own_mean, mean_of_all + _UNTRIED_BONUS)

    def _trial(self, variable: int, gap: float, change: np.ndarray, basis: object) -> list[float]:
        """Solve both cases of a variable, each from the node's basis, and return their gains."""
        gains = []
        for value in (0, 1):
            self.relaxation.fix(variable, value)
            gain = gap - self.relaxation.solve()
            self.relaxation.release(variable)
            self.relaxation.lp.setBasis(basis)
            self.gains[value, variable] += gain / change[value]
            self.trials[value, variable] += 1
            gains.append(gain)
        return gains
