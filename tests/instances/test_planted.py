import json
from pathlib import Path

import numpy as np
import pytest

import wavebound as wb
from wavebound.catalog import declarations
from wavebound.instances.generators.traffic import Planted

PLANTED = [
    ("pls-holes", {"order": 8}),
    ("slr-planted", {"nodes": 12, "requests": 90}),
    ("slr-planted", {"nodes": 8, "requests": 50, "multiplicity": 2}),
    ("tree-planted", {"depth": 4, "load": 9}),
    ("fiber-planted", {"network": "petersen", "capacity": 6}),
    ("fiber-planted", {"network": "mesh:3x3", "problem": "min-conversion"}),
]
STUDY = """
optimum_time_limit = 0
[[instances]]
generator = "tree-planted"
methods = ["first-fit"]
set = { depth = 4, load = 9 }
"""


@pytest.mark.parametrize(("family", "settings"), PLANTED, ids=str)
def test_the_planted_solution_meets_the_bound(family, settings):
    result, instance = (
        wb.planted(family, seed=2, **settings),
        wb.generate(family, seed=2, **settings),
    )
    assert result.instance == instance and vars(instance).keys() <= vars(result.instance).keys()
    assert wb.check(instance, result) == result.bound == wb.solve(instance, time_limit=0).bound
    if hasattr(instance, "paths"):
        assert set(instance.loads) == {instance.load}


@pytest.mark.parametrize("family", ["tree-planted", "fiber-planted"])
def test_the_order_gives_nothing_away(family):
    settings = (
        {"depth": 5, "load": 20} if "tree" in family else {"network": "mesh:6x6", "capacity": 20}
    )
    colors = np.array(wb.planted(family, **settings).solution.wavelengths)
    assert np.isin(np.diff(colors), (0, 1)).mean() < 0.2


def test_the_command_and_a_study(cli):
    options = "tree-planted", "--set", "depth=4", "--set", "load=9"
    assert cli("generate", *options, "-o", "t.json", "--solution", "s.json.gz")[0] == 0
    assert json.loads(cli("check", "t.json", "s.json.gz", "--json")[1])["objective"] == 9
    assert "plants no solution" in cli("generate", "tree-full", "--solution", "s.json")[2]
    Path("study.toml").write_text(STUDY)
    for _ in range(2):
        assert "1 of 1 optima proved, 1 of them planted" in cli("compare", "study.toml")[1]
    (run,) = wb.load_runs("results")
    assert (run["optimum"], run["details"]["planted"]) == (9, True) and run["ratio"] > 1
    assert "planted" in Path("results/tables.tex").read_text()


def test_a_planted_solution_that_misses_the_bound_is_no_optimum(monkeypatch, tmp_path):
    tree = wb.generate("tree-planted", depth=4, load=9)
    poor = Planted(tree, wb.solve(tree, "first-fit").solution)

    def family(rng, *, depth: int = 0, load: int = 0):
        return poor

    monkeypatch.setitem(declarations.named("path-coloring").generators, "tree-planted", family)
    (tmp_path / "study.toml").write_text(STUDY)
    with pytest.raises(wb.SoundnessError, match="misses the bound"):
        wb.compare(tmp_path / "study.toml")
