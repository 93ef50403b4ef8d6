"""The worst of several draws of each family: python -m benchmarks.draws --suite S --seed N.

A mean hides a collapse on one draw in five, so each line has the worst gap and the longest time.
With `--beside CHECKOUT`, the baseline is `auto` in that checkout of another release, which solves
each instance right after this one has.
"""

import argparse
import json
import os
import subprocess
import sys
from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from typing import NamedTuple

import wavebound as wb
from benchmarks import suite

_THIS_CHECKOUT = Path(__file__).parents[1]
_WORKER = Path(__file__).with_name("draws_worker.py")


class _Outcome(NamedTuple):
    objective: int
    bound: int
    seconds: float
    certified: bool

    @property
    def gap(self) -> int:
        return abs(self.objective - self.bound)


class _Release:
    """A process that solves instances with the code of one checkout."""

    def __init__(self, checkout: Path, stack: ExitStack) -> None:
        process = subprocess.Popen(
            [sys.executable, _WORKER],
            env=os.environ | {"PYTHONPATH": str(checkout.resolve())},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self._process = stack.enter_context(process)
        self.checkout = checkout
        self.outcomes: dict[str, list[_Outcome]] = defaultdict(list)

    def solve(self, instance: wb.Instance, seconds: float, certify: float) -> _Outcome:
        process = self._process
        assert process.stdin is not None and process.stdout is not None
        print(json.dumps([instance.to_dict(), seconds, certify]), file=process.stdin, flush=True)
        answer = process.stdout.readline()
        if not answer:
            raise SystemExit(f"{self.checkout} failed on {instance.name}")
        outcome = _Outcome(*json.loads(answer))
        self.outcomes[instance.name].append(outcome)
        return outcome


def _summary(outcomes: Sequence[_Outcome], certify: float) -> str:
    proved = sum(outcome.gap == 0 for outcome in outcomes)
    worst = max(outcomes, key=lambda outcome: outcome.gap)
    widest = f"{worst.objective}/{worst.bound}" if worst.gap else "-"
    times = [outcome.seconds for outcome in outcomes]
    line = f"{proved:5}/{len(outcomes):<4}{widest:>12}{median(times):8.2f}{max(times):8.2f}"
    if certify:
        line += f"{sum(outcome.certified for outcome in outcomes):10}"
    return line


def _print_table(releases: Sequence[_Release], certify: float) -> None:
    heading = f"{'proved':>8}{'worst':>14}{'median':>8}{'longest':>8}"
    if certify:
        heading += f"{'certified':>10}"
    print(f"{'':34}{heading * len(releases)}")
    for name in releases[0].outcomes:
        print(f"{name:34}" + "".join(_summary(r.outcomes[name], certify) for r in releases))
    for release in releases:
        outcomes = [outcome for own in release.outcomes.values() for outcome in own]
        proved = sum(outcome.gap == 0 for outcome in outcomes)
        seconds = sum(outcome.seconds for outcome in outcomes)
        print(f"{release.checkout}: {proved} of {len(outcomes)} proved, in {seconds:.0f} s")


def _require_agreement(instance: wb.Instance, outcomes: Sequence[_Outcome]) -> None:
    for one in outcomes:
        if any(instance.better(one.objective, other.bound) for other in outcomes):
            raise SystemExit(f"the releases contradict each other on {instance.name}: {outcomes}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--suite", choices=suite.SUITES, default="proof")
    parser.add_argument("--seed", type=int, default=0, help="the seed of the first draw")
    parser.add_argument("--draws", type=int, default=5)
    parser.add_argument("--only", default="", help="a regular expression for the names to keep")
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--certify", type=float, default=0, help="seconds for each certificate")
    parser.add_argument("--beside", type=Path, help="a checkout of another release")
    arguments = parser.parse_args()
    with ExitStack() as stack:
        releases = [_Release(_THIS_CHECKOUT, stack)]
        if arguments.beside:
            releases.append(_Release(arguments.beside, stack))
        for seed in range(arguments.seed, arguments.seed + arguments.draws):
            for instance in suite.draw(arguments.suite, seed, arguments.only):
                limits = arguments.time_limit, arguments.certify
                outcomes = [release.solve(instance, *limits) for release in releases]
                _require_agreement(instance, outcomes)
                if any(outcome.gap for outcome in outcomes):
                    ranges = ", ".join(f"{o.objective}/{o.bound}" for o in outcomes)
                    print(f"seed {seed}, {instance.name}: {ranges}", flush=True)
        _print_table(releases, arguments.certify)


if __name__ == "__main__":
    main()
