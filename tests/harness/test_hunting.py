import json
from pathlib import Path

import numpy as np
import pytest

import wavebound as wb
from tests.support.declared import PROBLEMS
from wavebound.catalog.declarations import named
from wavebound.harness.hunting.spaces import of_problem
from wavebound.harness.results.scoring import ratio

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


@pytest.fixture
def limited(own_problems):
    """Declares a variant whose paths may not take the wavelengths that ``barred`` names."""

    def declare(generator=None, default=None):
        class Limited(wb.PathColoring):
            problem = "limited"
            barred: object = default
            by_link: object = None

            def rules(self, solution):
                barred = self.barred
                if not isinstance(barred, list | tuple):
                    barred = [barred] * self.size
                if any(w == b for w, b in zip(solution.wavelengths, barred, strict=True)):
                    raise wb.InvalidSolution("a barred wavelength")

        def cpsat(instance, built):
            for (p, w), chosen in built.variables["color"].items():
                barred = instance.barred
                if w == (barred[p] if isinstance(barred, list | tuple) else barred):
                    built.model.add(chosen == 0)

        generators = generator and {"limited-random": lambda rng: generator(Limited, rng)}
        wb.declare_variant(Limited, cpsat=cpsat, generators=generators)
        return named("limited")

    return declare


def drawn(kind, rng, paths=7, barred=None):
    base = wb.generate("tree-random", seed=int(rng.integers(99)), nodes=6, paths=paths)
    barred = list(range(paths)) if barred is None else barred
    return kind(base.links, base.paths, barred=barred, by_link=[*range(len(base.links))])


def wasteful(instance):
    free = [w for w in range(instance.palette) if w not in instance.barred]
    return {"wavelengths": free[: instance.size]}


def test_a_rule_that_is_switched_off_is_refused_or_named(limited, caplog):
    limited()
    with pytest.raises(wb.InputError, match="default barred=None.*--field barred="):
        wb.hunt("limited", "first-fit", 4)
    with pytest.raises(wb.InputError, match="did you mean 'barred'"):
        wb.hunt("limited", "first-fit", 4, fields={"bared": 1})
    of_problem(limited(default=0), 4)
    assert "keeps the default barred=0" in caplog.text


def test_given_fields_reach_the_finding(limited, cli):
    limited()
    hunt = "hunt", "--method", "first-fit", "--size", 4, "--time-limit", 0.5, "-o", "w.json"
    assert cli(*hunt, "--problem", "limited", "--field", "barred=3")[0] == 0
    assert wb.load("w.json").barred == 3
    found = wb.hunt("min-fiber", "greedy-load", 4, time_limit=0.5, fields={"capacity": 7})
    assert found.instance.capacity == 7


def test_a_variants_generator_is_hunted_in(limited):
    limited(drawn)
    found = wb.hunt("limited", wasteful, 4, time_limit=3)
    assert len(found.instance.barred) == found.instance.size == found.objective
    assert wb.optimum(found.instance) == found.optimum


def test_entries_follow_their_paths_and_links(limited):
    (space,), rng = of_problem(limited(drawn), 6), np.random.default_rng(0)
    instance = first = space.fresh(rng)
    for less in space.smaller(first):
        assert less.links == first.links
        assert all(set(p) <= set(first.paths[i]) for p, i in zip(less.paths, less.barred))
    sizes = set()
    for _ in range(60):
        instance = space.neighbor(instance, rng)
        assert (len(instance.barred), len(instance.by_link)) == (instance.size, 5)
        sizes.add(instance.size)
    assert len(sizes) > 1 and min(less.size for less in space.smaller(first)) == 6


@pytest.mark.parametrize("options", [{"paths": 5}, {"barred": [0, 6]}])
def test_a_list_of_unclear_meaning_keeps_the_number_of_paths(limited, options):
    (space,) = of_problem(limited(lambda kind, rng: drawn(kind, rng, **options)), 6)
    first = space.fresh(rng := np.random.default_rng(0))
    moved = [space.neighbor(first, rng) for _ in range(30)]
    assert {instance.size for instance in (*moved, *space.smaller(first))} == {first.size}


def test_a_failing_heuristic_is_reported_with_its_instance():
    with pytest.raises(wb.HeuristicError, match="ZeroDivisionError.*grid"):
        wb.hunt("pls", lambda square: 1 / 0, 4)


@pytest.mark.parametrize("path", FOUND, ids=lambda path: path.name)
def test_the_manuals_instances_show_what_it_says(path):
    method, objective, optimum = path.name.split(".")[0].split("_")[-3:]
    instance = wb.load(path.with_name(path.name.replace(".cert", "")))
    assert wb.verify(path, instance).objective == int(optimum)
    assert wb.solve(instance, method).objective == int(objective)
