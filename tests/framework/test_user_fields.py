"""A user's fields: checked against their annotations, and the same wherever they are rebuilt."""

import copy
import hashlib
import json
import pickle
from collections import Counter
from pathlib import Path
from typing import Any, Literal, NamedTuple

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import wavebound as wb

pytestmark = pytest.mark.usefixtures("own_problems")
TRIANGLE, TWICE = [("a", "b"), ("b", "c"), ("a", "c")], [("a", "b")] * 2


class Band(NamedTuple):
    low: int
    high: int


def with_field(annotation, default=None, **members):
    namespace = {"problem": "mine", "__annotations__": {"extra": annotation}, "extra": default}
    kind = type(wb.RWA)("Mine", (wb.RWA,), namespace | members | {"__module__": __name__})
    wb.declare_variant(kind)
    return lambda *extra: kind(TRIANGLE, TWICE, *extra)


def through_json(instance):
    return wb.from_dict(json.loads(json.dumps(instance.to_dict())))


def declare_avoid():
    class Avoid(wb.RWA):
        problem = "avoid"
        closed: object = ()
        direct: int | None = 1

        def barred(self, u, v):
            return (u, v) in self.closed or (v, u) in self.closed or (self.direct and "c" in (u, v))

        def rules(self, solution):
            if any(self.barred(u, v) for path in solution.paths for u, v in zip(path, path[1:])):
                raise wb.InvalidSolution("a closed link")

    def cpsat(instance, built):
        for (_, _, u, v), taken in built.variables["flow"].items():
            if instance.barred(instance.nodes[u], instance.nodes[v]):
                built.model.add(taken == 0)

    wb.declare_variant(Avoid, cpsat=cpsat)
    return Avoid


def test_tuples_and_none_reach_every_process_and_a_resumed_study(tmp_path):
    kind = declare_avoid()
    instances = [
        kind(TRIANGLE, TWICE, closed=[("a", "c")], direct=None, name="tuples"),
        kind(TRIANGLE, TWICE, closed={("b", "c")}, direct=None, name="set"),
        kind(TRIANGLE, TWICE, direct=None, name="none"),
        kind(TRIANGLE, TWICE, name="default"),
    ]
    optima = [2, 2, 1, 2]
    assert [wb.optimum(instance) for instance in instances] == optima
    assert [wb.optimum(through_json(instance)) for instance in instances] == optima
    for _ in ("fresh", "resumed"):
        table = wb.compare(instances, ["auto"], jobs=2, out=tmp_path)
        assert [run["optimum"] for run in table] == optima
    assert [run["optimum"] for run in wb.load_runs(tmp_path)] == optima


@pytest.mark.parametrize(
    ("annotation", "value"),
    [
        (Any, [("a", 1), ["b", (2, 3)]]),
        (Any, {1: 5, 2: {("a", "b"): 7}}),
        (dict, {("a", "b"): 1, "c": 2}),
        (dict[int, int], {10: 1, 9: 2}),
        (dict[tuple[str, str], list[int]], {("a", "b"): [1]}),
        (set[tuple[str, str]], {("a", "b"), ("b", "c")}),
        (frozenset[int], frozenset({3, 1})),
        (tuple[int, ...] | None, (1, 2)),
        (list[Band], [Band(1, 2)]),
        (Literal["C", "L"], "L"),
        (frozenset, frozenset({frozenset((0, 2))})),
        (list, [{1, 2}]),
        (list, {1, 2}),
        (Any, {frozenset((0, 2)): {3}}),
        (float, float("inf")),
        (int | str, "1"),
    ],
)
def test_a_field_reads_back_as_it_was_given(annotation, value):
    instance = with_field(annotation)(value)
    for again in (instance, through_json(instance), copy.deepcopy(instance)):
        assert again.extra == value
        assert again == instance


@pytest.mark.parametrize("annotation", [Any, list, np.ndarray])
def test_an_array_reads_back_with_its_type(annotation):
    matrix = through_json(with_field(annotation)(np.eye(2, dtype=np.uint8))).extra
    assert matrix[1, 1] == 1 and matrix.dtype == np.uint8


def test_a_data_frame_stays_one_unless_a_list_is_asked_for():
    frame = pd.DataFrame({"price": [5, 6]}, index=[10, 11])
    for annotation in (Any, pd.DataFrame):
        instance = with_field(annotation)(frame)
        assert instance.extra["price"][11] == 6 and wb.optimum(instance) == 1
    assert through_json(with_field(list[int])(frame["price"])).extra == [5, 6]


def test_a_study_tells_a_set_from_the_list_of_its_members(tmp_path):
    make = with_field(Any, objective=lambda self, solution: 1 + isinstance(self.extra, set))
    for extra, objective in (([1], 1), ({1}, 2)):
        (run,) = wb.compare([make(extra)], ["k-shortest"], out=tmp_path, optimum_time_limit=0)
        assert run["objective"] == objective


def test_lists_and_tuples_answer_alike():
    make = with_field(Any)
    for given in ([("a", "b")], [["a", "b"]], (("a", "b"),)):
        extra = make(given).extra
        assert ("a", "b") in extra and ["a", "b"] in extra and ("a", "b") in set(extra)
        assert ("b", "a") not in extra


def test_what_users_have_in_hand_becomes_the_annotated_type():
    pairs = [("a", "b"), ("b", "c")]
    make = with_field(list[tuple[str, str]])
    for given in (nx.Graph(pairs).edges, pd.DataFrame(pairs), iter(pairs), np.array(pairs)):
        assert make(given) == make(pairs) and make(pairs).extra == pairs
    matrix = through_json(with_field(np.ndarray)(np.eye(2, dtype=int))).extra
    assert matrix[1, 1] == 1 and not matrix.flags.writeable
    assert type(with_field(int)(3.0).extra) is type(with_field(float)(3).extra) is int
    assert with_field(tuple)([1]).extra + [2] == [1, 2] and with_field(set)([1]).extra & {1}
    assert with_field(dict[str, int])(Counter(a=1)).extra["missing"] == 0


@pytest.mark.parametrize(
    ("annotation", "value", "cause"),
    [
        (int, "abc", "extra: expected an integer, got 'abc'"),
        (int, 2.5, "expected an integer"),
        (int, None, "expected an integer, got None"),
        ("int | None", True, "expected an integer"),
        (float, "1", "expected a number"),
        (bool, "no", "expected true or false"),
        (list[int], 3, "expected a list"),
        (list[tuple[str, int]], [["a", 1], ["b"]], r"extra\[1\]: expected 2 entries"),
        (dict[int, int], {"x": 1}, "a key: expected an integer"),
        (Literal["C", "L"], "S", "expected one of 'C', 'L'"),
        (nx.Graph, [], "expected a Graph"),
    ],
)
def test_a_field_of_another_type_is_refused(annotation, value, cause):
    with pytest.raises(wb.InputError, match=cause):
        with_field(annotation, 7)(value)


def test_a_field_on_the_command_line(cli):
    Path("hops.py").write_text(
        "import wavebound as wb\n"
        "class Hops(wb.RWA):\n"
        "    problem = 'hops'\n"
        "    max_hops: int = 3\n"
        "    def __post_init__(self):\n"
        "        super().__post_init__()\n"
        "        assert self.max_hops > 0\n"
        "wb.declare_variant(Hops)\n"
    )
    posed = "convert", "topohub:sndlib/polska", "--plugin", "hops.py", "--problem", "hops"
    code, _, errors = cli(*posed, "--field", "max_hops=abc")
    assert code == 2 and "max_hops: expected an integer, got 'abc'" in errors


def test_a_class_may_still_check_and_convert_its_own_fields():
    def insists_on_a_list(self):
        wb.RWA.__post_init__(self)
        if type(self.extra) is not list:
            raise wb.InputError("extra: a plain list, please")
        self.extra.sort()

    def parses_text(self):
        wb.RWA.__post_init__(self)
        if isinstance(self.extra, str):
            self.normalize(extra=frozenset(map(int, self.extra.split("+"))))

    assert with_field(list, __post_init__=insists_on_a_list)([2, 1]).extra == [1, 2]
    with pytest.raises(wb.InputError, match="a plain list, please"):
        with_field(list, __post_init__=insists_on_a_list)(5)
    assert with_field(list[int], __post_init__=parses_text)("1+2").extra == {1, 2}
    assert through_json(with_field(int, None)()).extra is None
    assert with_field("NoSuchType")("anything").extra == "anything"


@pytest.mark.parametrize(
    ("annotation", "value"), [(set[int], [3, 1]), (int, 3.0), (int | None, None), (dict, {2: 1})]
)
def test_the_digest_hashes_a_field_as_it_was_given(annotation, value):
    content = {"format": 1, "problem": "mine", "links": TRIANGLE, "requests": TWICE}
    content |= {"directed": False} | ({} if value is None else {"extra": value})
    digest = hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
    instance = with_field(annotation, 1)(value)
    assert instance.digest == through_json(instance).digest == digest


def test_a_field_is_a_read_only_copy():
    given = [[1], {"a": {2}}]
    instance = with_field(Any)(given)
    given[0].append(5)
    assert instance.extra == [[1], {"a": {2}}] == pickle.loads(pickle.dumps(instance.extra))
    for held in (instance, copy.deepcopy(instance)):
        for change in (held.extra.clear, held.extra[0].pop, held.extra[1]["a"].clear):
            with pytest.raises(TypeError, match="change a copy"):
                change()


def test_a_field_without_a_json_form_solves_and_is_not_stored():
    instance = with_field(Any)(len)
    assert wb.solve(instance).objective == 1
    with pytest.raises(wb.InputError, match="no JSON form"):
        wb.compare([instance])


def test_a_study_that_left_out_a_none_opens_whole(tmp_path):
    instance = with_field(int | None, 1)(None)
    wb.compare([instance], ["auto"], out=tmp_path)
    stored = tmp_path / "instances.jsonl"
    assert ',"extra":null' in stored.read_text()
    stored.write_text(stored.read_text().replace(',"extra":null', ""))
    assert wb.load_runs(tmp_path)._instance(instance.digest).extra is None
