import re

import pytest

import wavebound as wb
from wavebound.harness import compare, experiments
from wavebound.harness.experiments import bench, fibers, online

# What the search for the trees that the paper cites must find: 2L by MEDP, and an optimum of 5L/4.
FOUND = {"trees": [r"\n2 +2L = 4 +4 [ \d]+ [23]\n", r"\n8 +10 +10\n"]}


@pytest.mark.parametrize("name", experiments.EXPERIMENTS)
def test_each_experiment_prints_its_tables(name, cli, monkeypatch, tmp_path):
    def brief(study, count, progress):
        text = study.read_text()
        if "planted" in study.name:
            text = re.sub("set = .*", "set = { nodes = 12, multiplicity = 1, requests = 40 }", text)
        text = text.replace("[50, 60, 70, 80, 90, 100]", "[100]").replace(', "expander:256"', "")
        (tmp_path / study.name).write_text(text)
        count = 2 if "pairs" in study.name else 1
        return compare.compare(tmp_path / study.name, count=count, time_limit=0.03)

    monkeypatch.setattr(bench, "compare", brief)
    monkeypatch.setattr(online, "_QUICK_TRIALS", 1)
    monkeypatch.setattr(
        fibers, "tradeoff", lambda ring, time_limit: wb.tradeoff(ring, time_limit=1)
    )
    code, out, errors = cli("reproduce", name)
    assert (code, "----" in out) == (0, True), errors
    assert all(re.search(pattern, out) for pattern in FOUND.get(name, ()))
    assert name in cli("reproduce")[1]
