import pytest

import wavebound as wb
from wavebound.harness import compare, experiments
from wavebound.harness.experiments import bench, fibers, trees


def test_repeated_medp_needs_twice_the_load():
    tree = trees.needing_twice_the_load()
    assert wb.solve(tree, "repeated-medp").objective == 2 * tree.load > wb.optimum(tree)


def test_an_instance_needs_five_quarters_of_its_load():
    odd = trees.five_cycle()
    tree = wb.PathColoring(odd.links, odd.paths * 4, directed=True)
    assert (tree.load, wb.optimum(tree)) == (8, 10)


@pytest.mark.parametrize("name", experiments.EXPERIMENTS)
def test_each_experiment_prints_its_tables(name, cli, monkeypatch):
    def brief(study, count, progress):
        return compare.compare(study, count=2 if "pairs" in str(study) else 1, time_limit=0.03)

    monkeypatch.setattr(bench, "compare", brief)
    monkeypatch.setattr(
        fibers, "tradeoff", lambda ring, time_limit: wb.tradeoff(ring, time_limit=1)
    )
    code, out, errors = cli("reproduce", name)
    assert (code, "----" in out) == (0, True), errors
    assert name in cli("reproduce")[1]
