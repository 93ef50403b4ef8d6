"""The papers' experiments, repeated with the optimum or a bound beside them.

``wavebound reproduce NAME`` runs one. An experiment is a function that runs bundled studies on a
``Bench``, and leaves its tables and plots there. Users see the first line of its docstring.
"""

from collections.abc import Callable

from wavebound.harness.experiments import coloring, fibers, online, pls, rsa, rwa, slr
from wavebound.harness.experiments.bench import Bench
from wavebound.problems import fields
from wavebound.problems.errors import InputError

Experiment = Callable[[Bench], None]

EXPERIMENTS: dict[str, Experiment] = {
    "latin-routers": pls.densities,
    "lonca": slr.lonca,
    "router-kinds": slr.router_kinds,
    "trees": coloring.trees,
    "rings": rwa.rings,
    "growth": rwa.growth,
    "online": online.against_offline,
    "orderings": fibers.orderings,
    "trade-off": fibers.trade_off,
    "spectrum": rsa.baselines,
}
_NAME_COLUMN_WIDTH = 15


def listing() -> str:
    """Write a line for each experiment, with its name and what it shows."""
    lines = []
    for name, experiment in EXPERIMENTS.items():
        description = (experiment.__doc__ or "").partition("\n")[0]
        lines.append(name.ljust(_NAME_COLUMN_WIDTH) + description)
    return "\n".join(lines)


def named(name: str) -> Experiment:
    """Find an experiment, or raise ``InputError``."""
    if name not in EXPERIMENTS:
        raise InputError(fields.unknown("experiment", name, EXPERIMENTS))
    return EXPERIMENTS[name]
