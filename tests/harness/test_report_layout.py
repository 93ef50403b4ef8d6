"""What the report shows at first sight, and that it fits a laptop's screen."""

import os
import shutil

import pytest
from matplotlib.collections import LineCollection
from selenium import webdriver

import wavebound as wb
from wavebound.harness.report import charts, images, page
from wavebound.harness.results.rows import Row, by_method
from wavebound.harness.results.scoring import score


def scored(problem, objectives, bound, instances=5):
    """The methods' runs on instances of different orders. None stands for a skipped run."""
    rows = []
    for order in range(instances):
        name = f"family order={order} seed=0"
        runs = [
            Row(
                instance=name,
                instance_hash=name,
                problem=problem,
                method=method,
                seed=0,
                status="skipped" if by_order[order] is None else "feasible",
                objective=by_order[order],
                bound=bound,
                seconds=0.002 + 0.001 * number,
            )
            for number, (method, by_order) in enumerate(objectives.items())
        ]
        score(runs)
        rows += runs
    return rows


def page_of(rows):
    return page.render(wb.Comparison(rows, [], lambda digest: None)._study, interrupted=True)


def test_the_opening_table_has_the_best_heuristic_of_each_table():
    objectives = {"greedy-load": [9, 9], "local-search": [5, 5], "mine": [4, None]}
    opening = page_of(scored("min-fiber", objectives, bound=4, instances=2)).split("<nav>")[0]
    assert all(method in opening for method in objectives)
    objectives = {"greedy-load": [4, 4], "local-search": [5, 5]}
    opening = page_of(scored("min-fiber", objectives, bound=4, instances=2)).split("<nav>")[0]
    assert "greedy-load" in opening and "local-search" not in opening


def test_a_time_axis_has_numbers_even_if_the_times_are_close():
    rows = scored("pls", {"greedy": [4] * 5, "match": [5] * 5}, bound=5)
    for row in rows:
        row.status = "optimal"  # so that the cactus plot counts it
    time_axis = charts.ratio_against_time(by_method(rows)).axes[0].xaxis
    cactus_axis = charts.cactus(by_method(rows)).axes[0].yaxis
    for axis in (time_axis, cactus_axis):
        low, high = axis.get_view_interval()
        labels = zip(axis.get_ticklocs(), axis.get_ticklabels())
        shown = [label.get_text() for place, label in labels if 0.99 * low < place < 1.01 * high]
        assert shown == ["0.001", "0.01"]


def test_the_worst_and_the_best_map_share_a_color_scale(tmp_path, monkeypatch):
    def one_way_round(instance):
        return {"paths": [[0, 1]] * 4, "wavelengths": [0, 1, 2, 3]}

    scales = []

    def record_scale(figure, image_format):
        if image_format == "png":
            (links,) = [c for c in figure.findobj(LineCollection) if c.get_array() is not None]
            scales.append((links.get_array().max(), links.get_clim()))

    monkeypatch.setattr(images, "_address", record_scale)
    tail = [(node, node + 1) for node in range(2, 20)]  # a smaller network gets no map of loads
    triangle = wb.RWA([(0, 1), (1, 2), (2, 0), *tail], [(0, 1)] * 4)
    wb.compare(triangle, [one_way_round], out=tmp_path)
    assert scales == [(4, (0, 4)), (2, (0, 4))]


def test_no_table_scrolls_sideways_on_a_laptop(tmp_path):
    driver = shutil.which("chromedriver")
    if driver is None:
        pytest.skip("chromedriver is not installed")
    objectives = {"greedy-coloring": [990] * 12, "a_long_label_" * 6: [500] * 12, "mine": [9] * 12}
    rows = scored("min-conversion", objectives, bound=8, instances=12)
    (tmp_path / "report.html").write_text(page_of(rows), encoding="utf-8")

    options = webdriver.ChromeOptions()
    for flag in ("--headless", "--window-size=1100,900", "--disable-background-networking"):
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        browser.get((tmp_path / "report.html").as_uri())
        overflows = browser.execute_script(
            "document.querySelectorAll('details').forEach(details => details.open = true);"
            "return [...document.querySelectorAll('html, .scroll')]"
            ".map(element => element.scrollWidth - element.clientWidth);"
        )
    assert len(overflows) > 4 and set(overflows) == {0}
