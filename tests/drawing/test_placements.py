"""Rejected requests, backups, blocked slots, bands, times and values in the pictures."""

from itertools import combinations
from pathlib import Path

import pytest

import wavebound as wb

TRIANGLE = [("A", "B"), ("B", "C"), ("A", "C")]
PLANNED = wb.MaxThroughput(
    TRIANGLE, [("A", "B"), ("A", "C")], 2, occupied=[("A", "C", 0)], protected=True
)
PLAN = {
    "paths": [None, list("ABC")],
    "first_slots": [None, 0],
    "backup_paths": [None, list("AC")],
    "backup_first_slots": [None, 1],
}
ONE_LINK = {"links": [["A", "B"]], "requests": [["A", "B"]] * 2, "capacity": 1}
TIMED = ONE_LINK | {"problem": "scheduled", "times": [[0, 1], [1, 2]]}
IN_TURN = {"paths": [["A", "B"]] * 2, "first_slots": [0, 0]}


def load_example(name):
    wb.load_plugin(Path(__file__).parents[2] / "examples" / f"{name}.py")


def texts(picture):
    return [text.get_text() for text in picture.axes[0].texts]


def keys(picture):
    return [text.get_text() for text in picture.legends[0].texts]


def test_lightpaths_have_the_numbers_of_their_requests():
    chart, paths = wb.draw(PLANNED, PLAN), wb.draw(PLANNED, PLAN, view="paths")
    assert sorted(texts(chart)) == ["1", "1", "1\u2032"]
    assert keys(chart) == ["occupied or blocked", "backup (\u2032)"]
    assert {"1", "1\u2032"} <= set(texts(paths)) and "0" not in texts(paths)
    assert "1 of 2 requests rejected: 0 (A\u2192B)" in paths.get_suptitle()


def test_blocks_at_different_times_do_not_overlap(own_problems):
    load_example("scheduled")
    blocks = wb.draw(wb.from_dict(TIMED), IN_TURN).axes[0].collections[0].get_paths()
    assert len(blocks) == 2
    for one, other in combinations([block.get_extents() for block in blocks], 2):
        assert not one.fully_overlaps(other)
    loads = wb.draw(wb.from_dict(TIMED), IN_TURN, view="network").axes[1]
    assert (loads.get_ylabel(), loads.get_ylim()) == ("peak load", (0, 1))


def test_bands_are_named(own_problems):
    load_example("multi_core")
    instance = wb.from_dict(ONE_LINK | {"problem": "multi-core"})
    solution = IN_TURN | {"first_slots": [0, 1]}
    assert keys(wb.draw(instance, solution)) == ["slot 0 (band 0)", "slot 1 (band 1)"]
    (names,) = wb.draw(instance, solution, view="chart").axes[0].child_axes
    assert [label.get_text() for label in names.get_xticklabels()] == ["band 0", "band 1"]


@pytest.mark.usefixtures("own_problems")
def test_open_cells_show_their_values():
    load_example("weighted_pls")
    data = {"problem": "weighted-pls", "grid": [[1, 0], [0, 0]], "weights": [[5, 6], [7, 8]]}
    assert texts(wb.draw(wb.from_dict(data))) == ["1", "6", "7", "8"]
