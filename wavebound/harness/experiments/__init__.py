"""The papers' experiments, repeated with the optimum or a bound beside them."""

from collections.abc import Callable

from wavebound.harness.experiments import coloring, fibers, pls, rwa, slr
from wavebound.harness.experiments.bench import Bench
from wavebound.problems import fields
from wavebound.problems.errors import InputError

EXPERIMENTS: dict[str, Callable[[Bench], None]] = {
    "latin-routers": pls.densities,
    "lonca": slr.lonca,
    "router-kinds": slr.kinds,
    "trees": coloring.bins,
    "rings": rwa.rings,
    "growth": rwa.growth,
    "online": rwa.online,
    "orderings": fibers.orderings,
    "trade-off": fibers.trade_off,
    "spectrum": rwa.spectrum,
}


def listing() -> str:
    return "\n".join(f"{name:<15}{function.__doc__}" for name, function in EXPERIMENTS.items())


def named(name: str) -> Callable[[Bench], None]:
    if name not in EXPERIMENTS:
        raise InputError(fields.unknown("experiment", name, EXPERIMENTS))
    return EXPERIMENTS[name]
