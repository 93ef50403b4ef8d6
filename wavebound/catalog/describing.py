"""``methods``: what is known of each method, as plain data."""

import inspect
from typing import Any

from wavebound.catalog import declarations
from wavebound.framework.methods import Method, option_defaults


def methods(problem: str | None = None) -> list[dict[str, Any]]:
    """Describe the methods that ``solve`` and ``compare`` know by name.

    Args:
        problem: The name of one problem. By default, all are described, including your own.

    Returns:
        A dictionary for each method of each problem, with these keys:

        - ``problem`` and ``name``.
        - ``kind``: ``exact`` or ``heuristic``.
        - ``guarantee`` and ``guarantee_text``: the proved worst-case ratio as a number and in
          words, or None.
        - ``randomized``: whether the solution depends on the seed.
        - ``options``: the default of each option, by name.
        - ``description``: what the method does, in a sentence or two.
        - ``paper``: the authors of the paper that it is from, or an empty text.

    Raises:
        InputError: The problem is unknown.

    Example:
        >>> import wavebound as wb
        >>> [method["name"] for method in wb.methods("pls") if method["guarantee"] == 2]
        ['match', 'match+', 'combined']
    """
    problems = declarations.everything() if problem is None else [declarations.named(problem)]
    descriptions = []
    for declared in problems:
        descriptions += [_describe(method, declared.name) for method in declared.methods.values()]
    return descriptions


def _describe(method: Method, problem: str) -> dict[str, object]:
    guarantee = method.guarantee
    return {
        "problem": problem,
        "name": method.name,
        "kind": method.kind,
        "guarantee": float(guarantee.ratio) if guarantee else None,
        "guarantee_text": guarantee.text if guarantee else None,
        "randomized": method.randomized,
        "options": option_defaults(method),
        "description": _first_paragraph(inspect.getdoc(method.function) or ""),
        "paper": method.paper,
    }


def _first_paragraph(docstring: str) -> str:
    """Return a docstring's first paragraph as one line, without the markup for code."""
    paragraph = docstring.split("\n\n")[0]
    return " ".join(paragraph.replace("``", "").split())
