from pathlib import Path

import pytest

import wavebound as wb
from tests.support import tiny
from wavebound.drawing.draw import draw_on_one_scale

VIEWS = ("auto", "square", "network", "chart", "tree", "routers")


def texts(picture):
    return [text.get_text() for axes in picture.axes for text in axes.texts]


@pytest.mark.parametrize("problem", tiny.MAKERS)
def test_every_view_draws_or_says_why_not(problem):
    data = tiny.instance(problem, 2)
    empty = {
        **data,
        **{
            key: []
            for key in ("grid", "paths", "requests", "links", "widths", "lengths")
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
    assert texts(wb.draw(conversions, wb.solve(conversions))).count("1") == 1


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
    triangle = wb.RWA([[0, 1], [1, 2], [0, 2]], [[0, 1], [0, 1]])
    crowded = {"paths": [[0, 1], [0, 1]], "wavelengths": [0, 1]}
    spread = {"paths": [[0, 1], [0, 2, 1]], "wavelengths": [0, 0]}
    pictures = draw_on_one_scale(triangle, [crowded, spread])
    assert [picture.axes[1].get_ylim() for picture in pictures] == [(0, 2), (0, 2)]
