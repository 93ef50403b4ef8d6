from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import wavebound as wb
from tests.support import tiny
from wavebound.drawing.draw import draw_on_one_scale
from wavebound.views import curves, lanes, layout

VIEWS = ("auto", "square", "network", "paths", "chart", "tree", "routers")


def texts(picture):
    return [text.get_text() for axes in picture.axes for text in axes.texts]


@pytest.mark.parametrize("problem", tiny.MAKERS)
def test_every_view_draws_or_says_why_not(problem):
    data = tiny.instance(problem, 2)
    empty = {
        **data,
        **{
            key: []
            for key in ("grid", "paths", "requests", "links", "widths", "lengths", "values")
            if key in data
        },
    }
    for instance in map(wb.from_dict, (data, empty)):
        result, drawn = wb.solve(instance), []
        for view in VIEWS:
            try:
                drawn.append(wb.draw(instance, result, view=view))
            except wb.NotApplicable:
                continue
        assert drawn[-1]._repr_png_().startswith(b"\x89PNG")
        assert wb.draw(instance).axes


def test_extra_fibers_and_converters_are_marked():
    fibers, conversions = (
        kind(**tiny.STAR, capacity=2) for kind in (wb.MinFiber, wb.MinConversion)
    )
    assert texts(wb.draw(fibers, wb.solve(fibers))).count("+1") == 1
    assert texts(wb.draw(conversions, wb.solve(conversions), view="network")).count("1") == 1


def test_given_cells_are_bold():
    square = wb.PLS([[1, 0], [0, 0]])
    weights = [text.get_weight() for text in wb.draw(square, wb.solve(square)).axes[0].texts]
    assert weights == ["bold", "normal", "normal", "normal"]


def test_names_stay_text():
    name = r"<script>$\bad{$"
    instance = wb.PathColoring([[name, "b"]], [[name, "b"]], name=name)
    result = wb.solve(instance)
    assert wb.draw(instance, result)._repr_png_()
    assert "<script>" not in instance._repr_html_() + result._repr_html_()


def test_the_command(cli):
    cli("generate", "tree-full", "--output", "i.json")
    cli("solve", "i.json", "--output", "r.json")
    assert cli("draw", "i.json", "r.json", "--output", "p.svg")[0] == 0
    assert "<svg" in Path("p.svg").read_text()
    assert cli("draw", "i.json", "--output", "p.doc")[0] == 2


def test_results_share_one_scale():
    tail = list(pairwise(range(2, 20)))  # too many nodes for the view of paths
    triangle = wb.RWA([(0, 1), (1, 2), (0, 2), *tail], [[0, 1], [0, 1]])
    crowded = {"paths": [[0, 1], [0, 1]], "wavelengths": [0, 1]}
    spread = {"paths": [[0, 1], [0, 2, 1]], "wavelengths": [0, 0]}
    pictures = draw_on_one_scale(triangle, [crowded, spread])
    assert [picture.axes[1].get_ylim() for picture in pictures] == [(0, 2), (0, 2)]


def test_a_lightpath_is_one_line_from_its_source_to_its_target():
    tree = wb.generate("tree-full", depth=2, load=3)
    plan = lanes.lay_out(tree.network, layout.positions(tree), tree.walks)
    for walk, hops in zip(tree.walks, plan.hops, strict=True):
        assert all((one[-1] == other[0]).all() for one, other in pairwise(hops))
        for node, point in ((walk[0], hops[0][0]), (walk[-1], hops[-1][-1])):
            distance = np.linalg.norm(point - plan.centers[node])
            assert distance == pytest.approx(plan.radii[node], abs=0.5)


def test_the_legend_names_the_wavelengths_of_few_paths():
    star = wb.PathColoring(**tiny.STAR)
    (legend,) = wb.draw(star, {"wavelengths": [0, 1, 2]}).legends
    assert [text.get_text() for text in legend.texts] == [f"wavelength {w}" for w in range(3)]


def test_only_a_link_through_another_node_bends():
    in_a_row = np.array([[0.0, 0], [1, 0], [2, 0]])
    bends = curves.bends(in_a_row, [(0, 2), (0, 1), (1, 2)])
    assert [bend != 0 for bend in bends] == [True, False, False]


@pytest.mark.parametrize("view", ["network", "paths", "chart", "routers"])
def test_names_and_titles_are_whole(view):
    city, title = "Washington, District of Columbia", "a long title " * 12
    instance = wb.SLR([[city, "b"]], [[city, "b"]], router_size=2, name=title)
    picture = wb.draw(instance, wb.solve(instance), view=view)
    picture.draw_without_rendering()
    labels = [label.get_text() for axes in picture.axes for label in axes.get_yticklabels()]
    assert any(city in text for text in texts(picture) + labels)
    assert picture.get_suptitle().split().count("title") == 12
    drawn = picture.get_tightbbox()
    assert drawn.x0 >= 0 and drawn.x1 <= picture.get_figwidth()
