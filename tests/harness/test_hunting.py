import json
from pathlib import Path

import numpy as np
import pytest

import wavebound as wb
from tests.support.declared import PROBLEMS
from wavebound.harness.results.rows import ratio
from wavebound.instances.spaces import of_problem
from wavebound.problems.declaration import named

FOUND = sorted((Path(__file__).parents[2] / "docs" / "instances").glob("*.cert.json"))


@pytest.mark.parametrize(("method", "guarantee"), [("greedy", 3), ("match", 2)])
def test_the_guarantees_are_found_tight(cli, method, guarantee):
    arguments = ["--problem", "pls", "--method", method, "--size", 6, "--min-optimum", 4]
    code, out, _ = cli("hunt", *arguments, "--output", "w.json", "--json")
    square = wb.load("w.json")
    assert (code, json.loads(out)["ratio"], square.order) == (0, guarantee, 6)
    assert (
        wb.verify("w.cert.json", square).objective
        == guarantee * wb.solve(square, method).objective
        >= 4
    )


@pytest.mark.parametrize(
    ("problem", "method"),
    [
        ("path-coloring", "bins"),
        ("slr", "lonca"),
        ("min-fiber", "greedy-load"),
        ("min-conversion", "greedy-random"),
        ("rwa", "ring-cut"),
    ],
)
def test_solve_shows_the_ratio_that_was_found(problem, method):
    found = wb.hunt(problem, method, 4, time_limit=2)
    objective = wb.solve(found.instance, method).objective
    assert wb.verify(found.certificate, found.instance).objective == found.optimum
    assert ratio(objective, found.optimum, found.instance.maximize) == found.ratio


@pytest.mark.parametrize("problem", PROBLEMS)
def test_moves_give_instances_and_shrinking_ends(problem):
    rng = np.random.default_rng(0)
    for space in of_problem(named(problem), 6):
        instance = space.fresh(rng)
        for _ in range(40):
            instance = space.neighbor(instance, rng)
        while smaller := next(space.smaller(instance), None):
            assert smaller != instance
            instance = smaller


def test_full_trees_stay_full():
    rng, space = np.random.default_rng(1), of_problem(named("path-coloring"), 7)[-1]
    tree = space.fresh(rng)
    for _ in range(100):
        tree = space.neighbor(tree, rng)
    assert all(
        wb.solve(t, "bins").objective <= 1.5 * tree.load for t in (tree, *space.smaller(tree))
    )


def test_a_failing_heuristic_is_reported_with_its_instance():
    with pytest.raises(wb.HeuristicError, match="ZeroDivisionError.*grid"):
        wb.hunt("pls", lambda square: 1 / 0, 4)


@pytest.mark.parametrize("path", FOUND, ids=lambda path: path.name)
def test_the_manuals_instances_show_what_it_says(path):
    method, objective, optimum = path.name.split(".")[0].split("_")[-3:]
    instance = wb.load(path.with_name(path.name.replace(".cert", "")))
    assert wb.verify(path, instance).objective == int(optimum)
    assert wb.solve(instance, method).objective == int(objective)
