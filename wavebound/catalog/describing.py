"""``methods``: what is known of each method, as plain data."""

import inspect
from typing import Any

from wavebound.catalog import declarations
from wavebound.framework.methods import Method
from wavebound.runtime import options


def methods(problem: str | None = None) -> list[dict[str, Any]]:
    """Describe every method, or those of one problem."""
    problems = declarations.everything() if problem is None else [declarations.named(problem)]
    return [
        _describe(method, found.name) for found in problems for method in found.methods.values()
    ]


def _describe(method: Method, problem: str) -> dict[str, Any]:
    head = (inspect.getdoc(method.function) or "").split("\n\n")[0]
    return {
        "problem": problem,
        "name": method.name,
        "kind": method.kind,
        "guarantee": float(method.guarantee.ratio) if method.guarantee else None,
        "guarantee_text": method.guarantee.text if method.guarantee else None,
        "randomized": method.randomized,
        "options": dict(options.defaults(method.function)),
        "description": " ".join(head.replace("``", "").split()),
        "paper": method.paper,
    }
