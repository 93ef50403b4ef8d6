"""The page in a real browser, at real sizes."""

import dataclasses
import shutil
from itertools import combinations, pairwise

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

import wavebound as wb
from tests.drawing.test_placements import IN_TURN, PLAN, PLANNED, TIMED, load_example

NAME = "</script><img src=x onerror=document.title=1>"


@pytest.fixture(scope="module")
def browser():
    if not (driver := shutil.which("chromedriver")):
        pytest.skip("chromedriver is not installed")
    options = webdriver.ChromeOptions()
    for flag in ("--headless", "--no-sandbox", "--window-size=1400,950"):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


def visit(browser, tmp_path, instance, result):
    (tmp_path / "p.html").write_text(wb.draw_page(instance, result), encoding="utf-8")
    browser.get((tmp_path / "p.html").as_uri())
    assert browser.get_log("browser") == []
    return lambda selector: browser.find_elements(By.CSS_SELECTOR, selector)


def point_at_middle(browser, curve):
    x, y = browser.execute_script(
        "const [curve] = arguments;"
        "const middle = curve.getPointAtLength(curve.getTotalLength() / 2);"
        "const { x, y } = middle.matrixTransform(curve.getScreenCTM());"
        "return [Math.round(x), Math.round(y)];",
        curve,
    )
    actions = webdriver.ActionChains(browser)
    actions.w3c_actions.pointer_action.move_to_location(x, y)
    actions.perform()


def test_the_chart_numbers_each_of_few_wavelengths(browser, tmp_path):
    link = wb.PathColoring([["a", "b"]], [["a", "b"]] * 4)
    visit(browser, tmp_path, link, {"wavelengths": [0, 1, 2, 3]})
    written = browser.execute_script(
        "const written = [];"
        "pen.fillText = (text) => written.push(String(text));"
        "drawChart();"
        "return written;"
    )
    assert written == ["0", "1", "2", "3", "a \u2013 b"]


def test_a_full_backbone(browser, tmp_path):
    full = {"network": "topohub:sndlib/germany50", "capacity": 80, "problem": "min-conversion"}
    instance = wb.generate("fiber-saturated", **full)
    result = wb.solve(instance, "greedy-length")
    find, rows = visit(browser, tmp_path, instance, result), result.solution.wavelengths
    boxes = [name.rect for name in find(".name")]
    assert len(boxes) >= 45
    for a, b in combinations(boxes, 2):
        sides = (("x", "width"), ("y", "height"))
        assert any(a[k] + a[s] <= b[k] + 1 or b[k] + b[s] <= a[k] + 1 for k, s in sides)
    p = next(p for p, row in enumerate(rows) if len(set(row)) > 1)
    Select(find("#wavelength")[0]).select_by_value(str(rows[p][0]))
    assert len(find(".hop")) == sum(row.count(rows[p][0]) for row in rows)
    point_at_middle(browser, find(f'[data-path="{p}"]')[0])
    assert " \u2192 ".join(instance.paths[p]) in find("#about")[0].text
    assert len(find("#followed .line")) == len(rows[p])
    assert len(find(".conversion")) == sum(a != b for a, b in pairwise(rows[p]))


def test_a_deep_tree_zooms(browser, tmp_path):
    tree = wb.generate("tree-full", depth=6, load=32)
    find = visit(browser, tmp_path, tree, wb.solve(tree, "bins"))
    width = find("#drawn")[0].rect["width"]
    find("#in")[0].click()
    assert find("#drawn")[0].rect["width"] > 1.3 * width
    find("#fit")[0].click()
    assert find("#drawn")[0].rect["width"] == width
    webdriver.ActionChains(browser).move_to_element_with_offset(find("#side")[0], -60, 0).perform()
    assert find("#about")[0].text.startswith("Lightpath")


def test_names_stay_text(browser, tmp_path):
    instance = dataclasses.replace(wb.PathColoring([[NAME, "b"]], [[NAME, "b"]]), name=NAME)
    for result in (None, wb.solve(instance)):
        find = visit(browser, tmp_path, instance, result)
        assert (browser.title, find("img"), find(".name")[0].text) == (NAME, [], NAME)


def test_the_command_writes_a_page_for_a_square_too(cli, tmp_path):
    cli("generate", "pls-random", "--output", "i.json")
    assert cli("draw", "i.json", "--output", "p.html")[0] == 0
    assert "data:image/svg+xml" in (tmp_path / "p.html").read_text()


def test_backups_blocked_slots_and_rejected_requests(browser, tmp_path):
    find = visit(browser, tmp_path, PLANNED, PLAN)
    Select(find("#rejected")[0]).select_by_visible_text("request 0: A \u2192 B")
    Select(find("#wavelength")[0]).select_by_value("0")
    assert [len(find(kind)) for kind in (".rejected", ".blocked", ".backup")] == [1, 1, 0]
    Select(find("#wavelength")[0]).select_by_value("1")
    point_at_middle(browser, find(".hop")[0])
    assert find("#about")[0].text.startswith("Backup of lightpath 1: A \u2192 C")
    assert len(find(".partner")) == 2


def test_one_period_at_a_time(browser, tmp_path, own_problems):
    load_example("scheduled")
    find = visit(browser, tmp_path, wb.from_dict(TIMED), IN_TURN)
    Select(find("#wavelength")[0]).select_by_value("0")
    Select(find("#period")[0]).select_by_value("1")
    assert [hop.get_attribute("data-path") for hop in find(".hop")] == ["1"]
