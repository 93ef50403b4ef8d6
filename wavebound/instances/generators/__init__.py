"""Seeded families of instances."""

from collections.abc import Callable
from typing import Any

import numpy as np

from wavebound.instances.generators import fibers, planted, routers, routing, squares, trees
from wavebound.instances.generators.traffic import Planted
from wavebound.problems import fields
from wavebound.problems.base import Instance, Solution
from wavebound.problems.errors import InputError
from wavebound.runtime import options

FAMILIES: dict[str, Callable[..., Instance | Planted]] = {
    "pls-random": squares.random_fill,
    "pls-holes": squares.holes,
    "pls-blocked": squares.blocked,
    "slr-biconnected": routers.biconnected,
    "slr-network": routers.on_network,
    "slr-planted": planted.routers,
    "tree-full": trees.fully_loaded,
    "tree-random": trees.random_requests,
    "tree-planted": planted.tree,
    "fiber-routed": fibers.routed,
    "fiber-backbone": fibers.backbone,
    "fiber-saturated": fibers.saturated,
    "fiber-planted": planted.fibers,
    "rwa-relation": routing.k_relation,
    "rwa-random": routing.random_requests,
    "rwa-crossing": routing.crossing,
}


def generate(family: str, *, seed: int = 0, **settings: Any) -> Instance:
    """An instance of a family; the other keywords are the family's options."""
    return draw(family, seed, settings)[0]


def draw(family: str, seed: int, settings: dict[str, Any]) -> tuple[Instance, Solution | None]:
    """The instance, and its planted solution if it has one."""
    if not isinstance(family, str) or family not in FAMILIES:
        raise InputError(fields.unknown("family", family, FAMILIES))
    settings = options.checked(FAMILIES[family], settings, family)
    rng = np.random.default_rng(fields.integer(seed, "seed", 0, 2**63 - 1))
    name = " ".join([family, *(f"{k}={v}" for k, v in sorted(settings.items())), f"seed={seed}"])
    made = FAMILIES[family](rng, **settings)
    instance, solution = made if isinstance(made, Planted) else (made, None)
    instance._set(name=name)
    return instance, solution
