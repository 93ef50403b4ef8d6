import math
import re

import pytest

import wavebound as wb
from wavebound.harness import statistics
from wavebound.harness.rows import Row

NAME = r"<script>_50% & $\x$"


def test_the_page_is_self_contained_and_names_stay_text(tmp_path):
    squares = [wb.PLS(wb.generate("pls-random", seed=seed).grid, name=NAME) for seed in range(3)]
    unproved = wb.generate("slr-biconnected", nodes=10)
    methods = [{"name": "greedy", "label": NAME}, "match", "lonca"]
    table = wb.compare([*squares, unproved], methods, time_limit=0.3, out=tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert "<script" not in page
    assert set(re.findall(r'(?:src|href)="(data:|.)', page)) == {"data:", "#"}
    for part in (
        "Paired comparisons",
        "Cactus plot",
        "Performance profile",
        "The optimum: ",
        "not proved",
    ):
        assert part in page
    assert r"\textless{}script\textgreater{}\_50\% \& \$\textbackslash{}x\$" in table.to_latex()
    frame = table.to_pandas()
    assert (len(frame), frame["ratio"].count(), frame["ratio_low"].count()) == (12, 6, 7)
    assert all(path.read_bytes().startswith(b"%PDF") for path in table.save_figures(tmp_path))


def test_students_interval():
    assert statistics.confidence([1, 2, 3]) == pytest.approx(
        (2 - 4.3027 / math.sqrt(3), 2 + 4.3027 / math.sqrt(3)), abs=1e-3
    )
    assert statistics.confidence([1]) is None


def test_pairs_count_instances_and_not_seeds():
    def runs(objectives):
        common = {"problem": "pls", "method": "m", "status": "feasible"}
        return [
            Row(instance=str(i), seed=s, objective=x, **common)
            for i, x in enumerate(objectives)
            for s in range(9)
        ]

    (pair,) = statistics.paired(
        {"a": runs([2, 4, 6, 8, 10, 0]), "b": runs([1, 2, 3, 4, 5, 0])}, True
    )
    assert (pair.wins, pair.ties, pair.losses, pair.advantage) == (5, 1, 0, 2.5)
    assert pair.p == pytest.approx(2 / 2**5)
