"""A user's class keeps a name that a later release has given to a field, a problem or a family.

The digests are those that release 0.2.0 computes for the same classes.
"""

import copy
import dataclasses
import functools
import inspect
import json
from typing import ClassVar

import pytest

import wavebound as wb
from wavebound.problems import registry

pytestmark = pytest.mark.usefixtures("own_problems")
GIVEN = [(0, 1), (1, 2), (0, 2)], [(0, 1), (0, 2), (0, 2)], [1, 2, 1]
DIGESTS = {"occupied": "a25fb7d8b187", "protected": "fca07a686eb6", "routes": "628db3bc122e"}


def subclass(problem, members, bases=(wb.RSA,)):
    return type(wb.RSA)("Mine", bases, {"problem": problem, "__module__": __name__, **members})


def declared(kind):
    wb.declare_variant(kind, cpsat=lambda instance, built: None)
    return kind


def positional(kind):
    parameters = list(inspect.signature(kind.__init__).parameters.values())[1:]
    return [each.name for each in parameters if each.kind is each.POSITIONAL_OR_KEYWORD]


def assert_solved_as_plain_rsa(instance):
    for method in ("auto", "cpsat", "ksp-first-fit"):
        result = wb.solve(instance, method, workers=1)
        assert result.objective == 2
        assert result.solution.to_dict().keys() == {"paths", "first_slots"}


@pytest.mark.parametrize("decorated", [False, True])
@pytest.mark.parametrize("name", DIGESTS)
def test_a_required_field_keeps_its_place_its_type_and_its_digest(name, decorated):
    kind = subclass(f"req{name}", {"__annotations__": {"first": int, name: list[int]}})
    if decorated:
        dataclasses.dataclass(frozen=True, eq=False, repr=False)(kind)
    instance = declared(kind)(*GIVEN, 1, [7])
    assert positional(kind) == ["links", "requests", "widths", "first", name]
    assert instance.digest.startswith(DIGESTS[name])
    assert wb.from_dict(instance.to_dict()) == copy.deepcopy(instance) == instance
    assert_solved_as_plain_rsa(instance)
    with pytest.raises(TypeError, match=name):
        kind(*GIVEN, 1)
    with pytest.raises(wb.InputError, match=f"{name}: expected a list"):
        kind(*GIVEN, 1, "all")

    child = declared(subclass("child", {"__annotations__": {"more": int}, "more": 2}, (kind,)))
    assert positional(child)[3:] == ["first", name, "more"]
    assert_solved_as_plain_rsa(child(*GIVEN, 1, [7]))


MEMBERS = {
    "method": {"routes": lambda self: "mine"},
    "property": {"routes": property(lambda self: "mine")},
    "cached": {"routes": functools.cached_property(lambda self: "mine")},
    "constant": {"routes": "mine"},
    "class variable": {"__annotations__": {"routes": ClassVar[str]}, "routes": "mine"},
}


@pytest.mark.parametrize("is_declared", [False, True])
@pytest.mark.parametrize("member", MEMBERS)
def test_a_member_that_is_no_field(member, is_declared):
    kind = subclass("mine" if is_declared else "rsa", MEMBERS[member])
    instance = (declared(kind) if is_declared else kind)(*GIVEN)
    assert (instance.routes() if member == "method" else instance.routes) == "mine"
    assert instance.to_dict() | {"problem": "rsa"} == wb.RSA(*GIVEN).to_dict()
    assert_solved_as_plain_rsa(instance)
    with pytest.raises(TypeError):
        kind(*GIVEN, routes=[None, None, None])


def test_a_member_of_a_mixin_and_an_attribute_of_the_instance():
    class Mixin:
        def routes(self):
            return "mine"

    class Late(wb.RSA, Mixin):
        problem = "late"

        def __post_init__(self):
            super().__post_init__()
            self.normalize(protected={"any": "thing"})

    instance = declared(Late)(*GIVEN)
    assert (instance.routes(), instance.protected) == ("mine", {"any": "thing"})
    assert instance.to_dict() | {"problem": "rsa"} == wb.RSA(*GIVEN).to_dict()
    assert_solved_as_plain_rsa(instance)


def test_a_new_default_for_directed_comes_after_the_widths():
    kind = declared(subclass("one-way", {"__annotations__": {"directed": bool}, "directed": True}))
    assert positional(kind) == ["links", "requests", "widths", "directed"]


@pytest.mark.parametrize("parent", [wb.RSA, wb.MaxThroughput])
def test_the_other_planning_fields_keep_our_meaning(parent):
    kind = subclass("mine", {"__annotations__": {"routes": int}, "routes": 3}, (parent,))
    arguments = *GIVEN[:2], 2
    plain, occupied = wb.optimum(parent(*arguments)), [[0, 1, 0], [0, 2, 0]]
    expected = wb.optimum(parent(*arguments, occupied=occupied))
    assert wb.optimum(declared(kind)(*arguments, 5, occupied=occupied)) == expected != plain


def test_files_generators_jobs_and_the_hunt_fill_the_users_field(tmp_path):
    declared(subclass("mine", {"__annotations__": {"protected": int}, "routes": "a constant"}))
    (tmp_path / "rsa.json").write_text(json.dumps(wb.RSA(*GIVEN).to_dict()))
    loaded = wb.load(tmp_path / "rsa.json", problem="mine", fields={"protected": 7})
    generated = wb.generate("rsa-backbone", requests=3, problem="mine", protected=7)
    assert loaded.protected == generated.protected == 7
    (run,) = wb.compare([loaded], ["ksp-first-fit"], jobs=2)
    assert run["ratio"] == 1
    with pytest.raises(wb.NotApplicable, match="needs a value for 'protected'"):
        wb.hunt("mine", "ksp-first-fit", 4)


@dataclasses.dataclass(frozen=True)
class Labeled(wb.Solution):
    paths: list
    first_slots: list
    label: str = ""


def test_a_problem_with_its_own_checker_refuses_the_planning_fields():
    class Loose(wb.RSA):
        problem = "own"
        solution_type = Labeled

        def width(self, request, arcs):
            return 1

        def score(self, solution):
            return max(solution.first_slots) + 1

    def direct(instance):
        return Labeled([list(pair) for pair in instance.pairs], [0] * instance.size)

    wb.declare(Loose, methods=[wb.Method("direct", direct)])
    instance = Loose(*GIVEN)
    result = wb.solve(instance)
    assert result.objective == 1 and instance.digest.startswith("5862f39100a8")
    assert [lightpath.width for lightpath in instance.lit(result.solution)] == [1, 1, 1]
    for name, value in {"protected": True, "occupied": [], "routes": [None] * 3}.items():
        with pytest.raises(wb.InputError, match=f"{name}: Loose has a checker of its own"):
            Loose(*GIVEN, **{name: value})


def throughput_of_a_user():
    class Throughput(wb.Requested):
        problem = "max-throughput"
        solution_type = Labeled

        def score(self, solution):
            return 0

    wb.declare(
        Throughput,
        methods=[wb.Method("nothing", lambda instance: Labeled([], []))],
        generators={"throughput-backbone": lambda rng: Throughput(*GIVEN[:2])},
    )
    return Throughput


def test_a_users_problem_and_family_take_newer_names():
    kind = throughput_of_a_user()
    instance = wb.generate("throughput-backbone")
    assert type(instance) is type(wb.from_dict(instance.to_dict())) is kind
    assert [method["name"] for method in wb.methods("max-throughput")] == ["auto", "nothing"]
    assert [run["objective"] for run in wb.compare([instance], ["nothing"], jobs=2)] == [0]
    ours = wb.MaxThroughput(*GIVEN[:2], 2)
    assert wb.optimum(ours) == 3
    with pytest.raises(wb.InputError, match="'rsa-backbone' is taken"):
        wb.declare(kind, generators={"rsa-backbone": lambda rng: instance})


def test_an_installed_package_takes_a_newer_name(monkeypatch):
    monkeypatch.setattr(registry, "_load_entry_points", functools.cache(throughput_of_a_user))
    instance = wb.from_dict({"problem": "max-throughput", "links": [[0, 1]], "requests": "all"})
    assert type(instance).__name__ == "Throughput"
