"""Branch and cut on a packing system, keeping the dual of every leaf."""

from typing import Any

import numpy as np

from wavebound.problems import limits
from wavebound.provers import cuts
from wavebound.runtime.run import Run
from wavebound.solvers import highs
from wavebound.verifier.duals import halved, inequalities
from wavebound.verifier.system import System

_MARGIN = 1e-4
_MOST_FOR_SIMPLEX = 3000  # variables; a larger root is too degenerate to start from nothing
_ROUNDS = 40  # of cuts at the root
_RELIABLE = 2  # trials after which the gains of a variable are predicted, near the leaves


def refutation(system: System, run: Run) -> dict[str, Any] | None:
    """``cuts`` and ``tree`` for a system whose last row asks for a packing above some weight.

    None if the system has a solution.
    """
    search = _Search(system, run)
    search.add_cuts()
    tree = search.tree()
    return None if tree is None else {"cuts": search.cuts, "tree": tree}


class _Search:
    """The LP minimizes the last row's left side under the others; above its limit is a leaf."""

    def __init__(self, system: System, run: Run) -> None:
        self.run, self.rows, self.cuts = run, inequalities(system), list[list[int]]()
        self.goal_row, self.columns = len(self.rows) - 1, system.variables
        program = highs.Program()
        for _ in range(self.columns + 1):  # variables count from 1
            program.column(0, 0, 1)
        for coefficient, v in self.rows[-1][0]:
            program.cost[v] = coefficient
        self.limit = self.rows[-1][1]
        self.active = list(range(self.goal_row))  # the rows that the LP holds
        for terms, most in self.rows[:-1]:
            program.row(((v, c) for c, v in terms), high=most)
        self.master = highs.Incremental(program, run, "the LP proof")
        self.lp = self.master.lp
        self.values, self.duals = np.zeros(0), np.zeros(0)  # of the last solve
        if self.columns > _MOST_FOR_SIMPLEX:
            self.lp.setOptionValue("solver", "ipm")
        self.fixed: dict[int, int] = {}
        # For each direction and variable: the gains for each unit of change, and their number.
        self.gains, self.trials = np.zeros((2, 2, self.columns + 1))

    def _solve(self) -> float:
        """How far the LP is from a contradiction; below 0, it is one."""
        self.values, self.duals = self.master.solve()
        self.lp.setOptionValue("solver", "simplex")  # from now on there is a basis
        return self.limit - self.lp.getObjectiveValue() + _MARGIN

    def _fix(self, v: int, value: int | None) -> None:
        self.lp.changeColBounds(v, value or 0, 1 if value is None else value)
        if value is None:
            del self.fixed[v]
        else:
            self.fixed[v] = value

    def add_cuts(self) -> None:
        """Cut at the root, and keep in the LP only the cuts that are tight."""
        for _ in range(_ROUNDS):
            if self._solve() < 0:
                break
            x, duals = self.values, self.duals
            idle = [j for j in range(self.goal_row, len(self.active)) if abs(duals[j]) < 1e-9]
            found = cuts.violated(self.rows, self.active, x, self.run.rng)
            self.lp.deleteRows(len(idle), np.array(idle, dtype=np.int32))
            self.active = np.delete(self.active, idle).tolist()
            for chosen in found:
                terms, most = halved(self.rows, chosen)
                weights, variables = np.array(terms).reshape(-1, 2).T
                self.lp.addRow(
                    -np.inf, most, len(terms), variables.astype(np.int32), weights.astype(float)
                )
                self.active.append(len(self.rows))
                self.rows.append((terms, most))
                self.cuts.append(chosen)
            if not found:
                break
        self._drop_unused_cuts()

    def _drop_unused_cuts(self) -> None:
        """Keep the cuts in the LP and those that they are made from, under new numbers."""
        first, needed = self.goal_row + 1, set(self.active)
        for i in reversed(range(first, len(self.rows))):
            if i in needed:
                needed.update(self.cuts[i - first])
        kept = [*range(first), *sorted(i for i in needed if i >= first)]
        number = {old: new for new, old in enumerate(kept)}
        self.cuts = [[number[i] for i in self.cuts[old - first]] for old in kept[first:]]
        self.rows, self.active = [self.rows[i] for i in kept], [number[i] for i in self.active]
        entries = [(i, v, c) for i, (terms, _) in enumerate(self.rows) for c, v in terms]
        self._row, self._variable, self._weight = np.array(entries, np.int64).reshape(-1, 3).T
        self._most = np.array([most for _, most in self.rows], dtype=np.int64)

    def tree(self) -> list[Any] | None:
        nodes: list[Any] = []
        size = 0
        while True:
            gap = self._solve()
            if gap < 0 and (leaf := self._leaf()):
                nodes.append(leaf)
                size += 3 * len(leaf)
                limits.table_fits(size, "multipliers")
                while self.fixed and self.fixed[last := next(reversed(self.fixed))] == 1:
                    self._fix(last, None)
                if not self.fixed:
                    return nodes
                self._fix(last, 1)
            elif (v := self._choose(gap)) is None:
                return None
            else:
                nodes.append(v)
                self._fix(v, 0)

    def _leaf(self) -> list[int] | None:
        """The LP's duals as the smallest integers that still give a contradiction."""
        duals = np.zeros(len(self.rows))
        duals[self.active] = -self.duals
        duals[self.goal_row] = 1
        for scale in (1, 2, 6, 12, 60, 240, 1000, 10**4, 10**5, 10**6, 10**8):
            whole = np.rint(duals.clip(min=0) * scale).astype(np.int64)
            total = np.bincount(self._variable, whole[self._row] * self._weight, self.columns + 1)
            least = total.clip(max=0)
            least[list(self.fixed)] = total[list(self.fixed)] * list(self.fixed.values())
            if least.sum() > whole @ self._most:
                return np.trim_zeros(whole, "b").tolist()
        return None

    def _choose(self, gap: float) -> int | None:
        """Reliability branching: try the promising variables until their gains can be predicted."""
        x = self.values
        open_ones = np.flatnonzero((x > 1e-6) & (x < 1 - 1e-6))
        if not len(open_ones):
            return None
        change = np.array([x, 1 - x])
        average = self.gains.sum(1, keepdims=True) / np.maximum(
            1, self.trials.sum(1, keepdims=True)
        )
        rate = np.where(self.trials > 0, self.gains / np.maximum(1, self.trials), average + 1e-3)
        score = np.minimum(rate * change, max(gap, 0) + 1e-3).clip(min=1e-4).prod(0)
        best, best_score, basis = -1, -1.0, self.lp.getBasis()
        width = max(2, round(24 * gap))
        for v in open_ones[np.argsort(-score[open_ones])][:width].tolist():
            if self.trials[:, v].min() < _RELIABLE or gap > 0.25:
                gains = []
                for value in (0, 1):
                    self._fix(v, value)
                    gains.append(gap - self._solve())
                    self.gains[value, v] += gains[-1] / change[value, v]
                    self.trials[value, v] += 1
                    self._fix(v, None)
                    self.lp.setBasis(basis)
                if min(gains) > gap:
                    return v
                score[v] = np.clip(gains, 1e-4, max(gap, 0) + 1e-3).prod()
            if score[v] > best_score:
                best, best_score = v, score[v]
        return best
