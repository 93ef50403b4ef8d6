"""Bad fields, and bad answers of a declaration's functions, get an error that names them."""

import math

import numpy as np
import pytest

import wavebound as wb
from wavebound.catalog import declarations
from wavebound.harness.hunting.spaces import of_problem

pytestmark = pytest.mark.usefixtures("own_problems")

NETWORK = {"links": [(0, 1), (1, 2), (0, 2), (2, 3)], "requests": [(0, 2), (1, 3)]}
PATHS = {"links": NETWORK["links"], "paths": [[0, 1, 2], [1, 2, 3]]}
PARENTS = {
    wb.PLS: {"grid": [[1, 0], [0, 0]]},
    wb.PathColoring: PATHS,
    wb.MinFiber: {**PATHS, "capacity": 2},
    wb.MinPerLink: {**PATHS, "capacity": 2},
    wb.RWA: NETWORK,
    wb.RSA: {**NETWORK, "widths": 2},
    wb.MaxThroughput: {**NETWORK, "widths": 2, "capacity": 4},
}


def variant(parent, name="declared", **fields):
    kind = type("Declared", (parent,), {"problem": name})
    wb.declare_variant(kind, placements=lambda instance: wb.Placements(**fields))
    return kind


@pytest.mark.parametrize("kind", [wb.RSA, wb.MaxThroughput])
@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("routes", 3),
        ("routes", [None]),
        ("routes", [[0, 2], None]),
        ("routes", [[[]], None]),
        ("routes", [[[0, 1]], None]),
        ("routes", [[[0, 3, 2]], None]),
        ("routes", [[[0, 1, 0, 2]], None]),
        ("routes", [[[0, 9, 2]], None]),
        ("occupied", 3),
        ("occupied", [0, 1, 0]),
        ("occupied", [[0, 1]]),
        ("occupied", [[0, 3, 0]]),
        ("occupied", [[0, 0, 0]]),
        ("occupied", [[0, 1, -1]]),
        ("occupied", [[0, 1, 0.5]]),
        ("occupied", [[0, 1, 10**12]]),
        ("protected", [True]),
        ("protected", [1, 0]),
        ("protected", "yes"),
    ],
)
def test_a_bad_field_of_an_instance_is_named(kind, field, value):
    with pytest.raises(wb.InputError, match=field):
        kind(**PARENTS[kind], **{field: value})


@pytest.mark.parametrize(
    ("field", "value"),
    [("capacity", 0), ("capacity", 1.5), ("values", -1), ("values", [1]), ("values", [1, 0.5])],
)
def test_a_bad_field_of_max_throughput_is_named(field, value):
    with pytest.raises(wb.InputError, match=field):
        wb.MaxThroughput(**{**PARENTS[wb.MaxThroughput], field: value})


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("max_hops", -1),
        ("max_hops", 1.5),
        ("max_hops", [1]),
        ("max_hops", lambda placement: 1),
        ("limits", [3]),
        ("limits", wb.Limit([1, 1, 1, 1], 2)),
        ("limits", [wb.Limit([1], 2)]),
        ("limits", [wb.Limit([1, 1, 1, -1], 2)]),
        ("limits", [wb.Limit([1, 1, 1, math.nan], 2)]),
        ("limits", [wb.Limit([1, 1, 1, 1], [2])]),
        ("routes", [[[0, 1]], None]),
        ("allows", True),
        ("blocked", [[0, 3, 0]]),
        ("blocked", lambda placement: []),
        ("bands", range(4)),
        ("bands", [(0, 4)]),
        ("bands", [range(0, 4, 2)]),
        ("bands", [range(-1, 4)]),
        ("bands", [range(3), range(2, 5)]),
        ("bands", [range(10**12)]),
        ("widths", 0),
        ("widths", lambda placement: 1),
        ("widen", 2),
        ("times", [[0, 1]]),
        ("times", [[0, 1], [1, 1]]),
        ("times", [[0, 1], [0, math.nan]]),
        ("times", [[0, 1], [0, "noon"]]),
        ("occupies", [[9], []]),
        ("occupies", [[(0, 3)], []]),
        ("occupies", [0, 1]),
        ("stock", [1]),
        ("stock", {"ports": -1}),
        ("uses", [{"ports": 1}, {}]),
        ("uses", [1, 1]),
        ("protected", [1, 0]),
        ("risk_groups", [[(0, 3)]]),
        ("risk_groups", [(0, 1)]),
        ("values", [1, -1]),
        ("values", lambda placement: 1),
        ("penalty", 1),
    ],
)
def test_a_bad_field_of_a_declaration_is_named(field, value):
    kind = variant(wb.MaxThroughput, **{field: value})
    with pytest.raises(wb.InputError, match=f"the placements of declared: .*{field}"):
        kind(**PARENTS[wb.MaxThroughput])


@pytest.mark.parametrize(
    ("parent", "field", "value"),
    [
        (wb.PLS, "max_hops", 2),
        (wb.PLS, "bands", [range(3)]),
        (wb.PathColoring, "blocked", [[0, 1, 0]]),
        (wb.MinFiber, "widths", 2),
        (wb.MinFiber, "bands", [range(3)]),
        (wb.MinPerLink, "occupies", [[0], [0]]),
        (wb.RWA, "protected", True),
        (wb.RSA, "values", [1, 2]),
    ],
)
def test_a_field_that_does_not_fit_the_parent_is_refused(parent, field, value):
    with pytest.raises(wb.InputError, match=field):
        variant(parent, **{field: value})(**PARENTS[parent])


@pytest.mark.parametrize("method", ["auto", "cpsat", "milp", "first-fit-ksp", "local-search"])
@pytest.mark.parametrize(
    ("field", "function"),
    [
        ("allows", lambda placement: None),
        ("allows", lambda placement: placement.color),
        ("widen", lambda placement: 1),
        ("widen", lambda placement: 2.5),
        ("occupies", lambda placement: None),
        ("occupies", lambda placement: [9]),
        ("uses", lambda placement: {"unknown": 1}),
        ("uses", lambda placement: {"ports": -1}),
        ("penalty", lambda placement: -1),
        ("penalty", lambda placement: 1 / 0),
    ],
)
def test_a_bad_answer_of_a_function_is_named(method, field, function):
    kind = variant(wb.MaxThroughput, stock={"ports": 1}, **{field: function})
    with pytest.raises(wb.InputError, match=f"the function {field}, for request"):
        wb.solve(kind(**PARENTS[wb.MaxThroughput]), method, workers=1)


def test_a_variant_may_have_a_palette_where_its_parent_has_none():
    class Narrow(wb.MaxThroughput):
        problem = "narrow"
        palette = property(lambda instance: 1)

    wb.declare_variant(Narrow, placements=lambda instance: wb.Placements())
    assert wb.optimum(Narrow([(0, 1)], [(0, 1)] * 3, capacity=3)) == 1


def test_bands_replace_those_of_a_declared_parent():
    narrow = variant(wb.PLS, "narrow", bands=[range(1)])
    wide = variant(narrow, "wide", bands=[range(2)])
    assert [wb.optimum(kind(**PARENTS[wb.PLS])) for kind in (narrow, wide)] == [1, 3]


NETWORK_PARENTS = [parent for parent in PARENTS if parent is not wb.PLS]


@pytest.mark.parametrize("method", ["auto", "cpsat", "milp"])
@pytest.mark.parametrize("parent", NETWORK_PARENTS)
def test_a_function_gets_no_made_up_length(parent, method):
    kind = variant(parent, allows=lambda placement: placement.length <= 600)
    for instance in (kind(**PARENTS[parent]), wb.from_dict(kind(**PARENTS[parent]).to_dict())):
        with pytest.raises(wb.InputError, match="the links have no lengths"):
            wb.solve(instance, method, workers=1)


def test_a_length_that_cannot_be_read_does_not_become_a_count_of_hops(tmp_path):
    variant(wb.MaxThroughput, allows=lambda placement: placement.length <= 600)
    links = tmp_path / "links.csv"
    options = {"problem": "declared", "demands": "all", "capacity": 6}
    links.write_text("from,to,km\na,b,900\nb,c,100\n")
    assert wb.optimum(wb.load(links, **options)) == 2
    links.write_text("from,to,km\na,b,900\nb,c,n/a\n")
    with pytest.raises(wb.InputError, match="the links have no lengths"):
        wb.solve(wb.load(links, **options))


@pytest.mark.parametrize("parent", NETWORK_PARENTS)
def test_the_hunt_gives_lengths_to_a_rule_that_may_read_them(parent):
    variant(parent, allows=lambda placement: placement.length > 0)
    rng = np.random.default_rng(0)
    for space in of_problem(declarations.named("declared"), 4):
        instance = space.neighbor(space.fresh(rng), rng)
        for each in (instance, *space.smaller(instance)):
            assert set(each.lengths) != {1}
        assert wb.solve(instance, workers=1).status == "optimal"
