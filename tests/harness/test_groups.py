"""Methods are compared on the same instances, and families are not pooled."""

import re
from collections import Counter

import pytest

import wavebound as wb
from wavebound.harness.plan import cases, study_files
from wavebound.harness.report import page
from wavebound.harness.results.rows import Row
from wavebound.harness.results.scoring import score

STUDY = """methods = ["greedy", "match"]
count = 2
[[instances]]
generator = "pls-random"
set = { order = [4, 5, 6], density = 0.5 }
[[instances]]
generator = "pls-holes"
set = { order = 5 }
"""


def made(**instances):
    """Each instance as its bound, and the objectives of the methods a, b and best."""
    rows = []
    for name, (bound, *objectives) in instances.items():
        common = {"instance": name, "instance_hash": name, "problem": "min-conversion", "seed": 0}
        status = {None: "error", "-": "skipped"}
        score(
            group := [
                Row(
                    **common,
                    method=m,
                    status=status.get(x, "feasible"),
                    bound=bound,
                    objective=None if x in status else x,
                )
                for m, x in zip(("a", "b", "best"), objectives)
            ]
        )
        rows += group
    return wb.Comparison(rows, [], lambda digest: None)


def test_an_infinite_ratio_leaves_every_mean_and_stays_in_the_total():
    table = made(x=(0, 9, 0, 0), y=(2, 2, 3, 2), z=(3, 8, 6, 4))
    a, b, _ = table.summary()
    assert (a["mean_ratio"], b["mean_ratio"]) == (pytest.approx((1.5, 11 / 6)), (1.5, 1.75))
    assert (a["total_ratio"], b["total_ratio"]) == ((19 / 6, 19 / 5), (9 / 6, 9 / 5))
    assert str(table).split("\n")[1].split()[2:6] == ["total", "ratio", "mean", "gap"]


def test_an_instance_that_one_method_fails_on_counts_for_none():
    a, b, _ = made(x=(2, None, 8, 2), y=(2, 3, 2, 2)).summary()
    assert (a["total_ratio"], b["total_ratio"], b["worst_ratio"]) == ((1.5, 1.5), (1, 1), (4, 4))


def test_instances_that_a_method_skips_get_their_own_table():
    first, second = str(made(x=(2, "-", 8, 2), y=(2, 3, 2, 2))).split("1 instance(s) of")[1:]
    assert "\na " not in first and "\na " in second and "2.500" not in first + second


def test_the_notes_count_every_run_in_every_format():
    table = made(
        v=(2, "-", 3, 2), w=(2, "-", "-", 2), x=(2, "-", "-", "-"), y=(2, "-", None, 2),
        z=(2, "-", "-", 2),
    )  # fmt: skip
    table._rows[2].stopped = table._rows[5].stopped = "time-limit"
    for shown in (table.to_text(), table.to_latex(), page.render(table._study, interrupted=True)):
        counted = Counter()
        for method, note in re.findall(r"\b(a|b|best): (\d[^.\n]*)", shown):
            for count, what in re.findall(r"(\d+) (skipped|failed|timed out)", note):
                counted[method, what] += int(count)
        assert counted == {
            ("a", "skipped"): 5,
            ("b", "skipped"): 3,
            ("b", "failed"): 1,
            ("best", "skipped"): 1,
            ("best", "timed out"): 2,
        }


def test_breakdowns(cli, tmp_path):
    (tmp_path / "s.toml").write_text(STUDY)
    _, out, _ = cli("compare", "s.toml", "--by", "order", "--figures", "svg")
    assert "pls-random order=5\n" in out and "pls-holes order=5\n" in out
    table = wb.load_runs("results")
    assert [(line["family"], line["order"], line["runs"]) for line in table.summary("order")][
        ::2
    ] == [
        *(("pls-random", order, 2) for order in (4, 5, 6)),
        ("pls-holes", 5, 2),
    ]
    for name in ("report.html", "tables.tex"):
        assert "pls-random: mean ratio by order" in (tmp_path / "results" / name).read_text()
    assert "Kumar, Russell" in (tmp_path / "results/report.html").read_text().split("<h2")[0]
    assert {path.stem for path in (tmp_path / "results/figures").iterdir()} == {
        *(f"pls-pls-random-{plot}" for plot in ("ratios", "time", "profile", "order")),
        "pls-pls-holes-ratios",
    }
    code, _, errors = cli("report", "results", "--by", "ordre")
    assert code == 2 and "did you mean 'order'" in errors


def test_several_problems_end_with_the_core_ones():
    instances = [wb.generate("pls-random", order=5), wb.generate("rwa-random")]
    ending = str(wb.compare(instances, ["greedy", "local-search", "k-shortest"])).split("\n\n")[-1]
    assert "pls: 1 of 1 optima proved\n  greedy " in ending
    assert "rwa" not in ending and "local-search" not in ending


def test_every_heuristic_runs_in_the_bundled_study():
    bundled = cases.gather(None, study_files.Settings(count=1), {})
    assert {case.instance.problem for case in bundled} == {m["problem"] for m in wb.methods()}
    for method in (m for m in wb.methods() if m["kind"] == "heuristic"):
        for case in (case for case in bundled if case.instance.problem == method["problem"]):
            try:
                if method["name"] in [entry.name for entry in case.methods]:
                    wb.solve(case.instance, method["name"], time_limit=0)
                    break
            except wb.NotApplicable:
                continue
        else:
            pytest.fail(f"{method['name']} has no run on {method['problem']}")


def test_a_heuristic_is_not_charged_for_our_loading():
    def slow_to_load(instance):
        import time

        from wavebound.runtime import clock

        with clock.paused():  # as an import or a compilation is, and for longer than it may hang
            time.sleep(3)
        return wb.solve(instance, "greedy")

    (run,) = wb.compare(wb.PLS([[0]]), [slow_to_load], time_limit=0.1)
    assert run["status"] == "optimal" and run["seconds"] < 3
