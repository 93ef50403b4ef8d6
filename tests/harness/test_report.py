import math
import re
import shutil
import subprocess

import pytest

import wavebound as wb
from tests.support import tiny
from wavebound.harness.results import statistics
from wavebound.harness.results.rows import Row

NAME = r"<script>_50% & $\x$"


def test_the_page_is_self_contained_and_names_stay_text(tmp_path):
    squares = [wb.PLS(wb.generate("pls-random", seed=seed).grid, name=NAME) for seed in range(5)]
    unproved = wb.generate("slr-biconnected", nodes=10)
    methods = [{"name": "greedy", "label": NAME}, "match", "lonca", "cpsat"]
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
    assert (len(frame), frame["ratio"].count(), frame["ratio_low"].count()) == (
        24,
        15,
        16 + (table.runs[-1]["objective"] is not None),
    )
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


def test_the_tables_compile_whatever_the_labels(tmp_path):
    labels = ["μ = 8, λ ≤ 3", "µ Ω ½ × é ß ł", "波长 🙂 \\end{table} [x]"]
    table = wb.compare(wb.PLS([[0]]), [{"name": "greedy", "label": label} for label in labels])
    assert table.to_latex().isascii() and r"$\mu$ = 8, $\lambda$ $\le$ 3" in table.to_latex()
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    head = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "t.tex").write_text(f"{head}\n{table.to_latex()}\\end{{document}}")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "t.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0


def test_the_report_counts_what_the_optima_rest_on(tmp_path):
    instances = [wb.PathColoring(**tiny.STAR), wb.PathColoring([[0, 1]], [[0, 1]])]
    table = wb.compare(
        instances, ["cpsat", lambda i: wb.solve(i)], optimum_time_limit=0, out=tmp_path
    )
    assert [run["details"]["proved_by"] for run in table] == ["cp-sat", "bound", "bound", "bound"]
    assert "proved by: bound 1, cp-sat 1" in str(table)
    assert "proved by: bound 1, cp-sat 1" in (tmp_path / "report.html").read_text()
