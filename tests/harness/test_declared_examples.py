"""The five examples that are declared by placements, in generators, studies, hunts and pictures."""

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import wavebound as wb
from wavebound.catalog import declarations
from wavebound.harness.hunting.spaces import of_problem

FOLDER = Path(__file__).parents[2] / "examples"


class Example(NamedTuple):
    file: str
    family: str
    options: dict
    field: str
    given: object = None  # the field's value, unless the example draws it


RING = {"network": "ring:5", "requests": 8, "capacity": 1}
EXAMPLES = {
    "hop-limited": Example("hop_limit.py", "rwa-relation", {"network": "ring:5"}, "max_hops", 3),
    "forbidden": Example(
        "forbidden.py", "fiber-saturated", {"network": "ring:6", "capacity": 4}, "forbidden"
    ),
    "weighted-pls": Example("weighted_pls.py", "pls-random", {"order": 4}, "weights"),
    "multi-core": Example("multi_core.py", "throughput-backbone", RING, "cores", 3),
    "scheduled": Example("scheduled.py", "throughput-backbone", RING, "times"),
}


@pytest.fixture(autouse=True)
def declared(own_problems):
    for example in EXAMPLES.values():
        wb.load_plugin(FOLDER / example.file)


def given(problem):
    example = EXAMPLES[problem]
    return {} if example.given is None else {example.field: example.given}


def generated(problem):
    example = EXAMPLES[problem]
    return wb.generate(example.family, problem=problem, **example.options, **given(problem))


@pytest.mark.parametrize("problem", EXAMPLES)
def test_the_commands(problem, cli):
    example = EXAMPLES[problem]
    plugin = "--plugin", FOLDER / example.file
    options = example.options | given(problem) | {"problem": problem}
    settings = [f"--set={key}={value}" for key, value in options.items()]
    assert cli("generate", example.family, *settings, "-o", "i.json", *plugin)[0] == 0
    assert wb.load("i.json") == generated(problem)
    assert getattr(generated(problem), example.field)
    assert cli("solve", "i.json", "--method", "ksp-first-fit", "-o", "r.json", *plugin)[0] == 0
    for picture in ("p.svg", "p.html"):
        assert cli("draw", "i.json", "r.json", "-o", picture, *plugin)[0] == 0
    fields = [f"--field={key}={value}" for key, value in given(problem).items()]
    hunt = f"hunt --problem {problem} --method ksp-first-fit --size 4 --time-limit 1 --json"
    code, output, errors = cli(*hunt.split(), *fields, "-o", "worst.json", *plugin)
    assert code == 0, errors
    assert json.loads(output)["ratio"] >= 1
    assert getattr(wb.load("worst.json"), example.field)


def test_one_study_of_all_in_two_processes():
    table = wb.compare([generated(problem) for problem in EXAMPLES], ["ksp-first-fit"], jobs=2)
    assert [run["ratio"] >= 1 for run in table] == [True] * len(EXAMPLES)


@pytest.mark.parametrize("problem", ["forbidden", "weighted-pls", "scheduled"])
def test_the_hunt_varies_a_drawn_field_and_keeps_it(problem):
    rng, name = np.random.default_rng(0), EXAMPLES[problem].field
    space = of_problem(declarations.named(problem), 4)[0]
    visited = [space.fresh(rng)]
    for _ in range(40):
        visited.append(space.neighbor(visited[-1], rng))
    visited += space.smaller(visited[-1])
    values = [instance.to_dict()[name] for instance in visited]
    assert all(values) and len(set(map(str, values))) > 3
    assert len(set(visited)) > 20


@pytest.mark.parametrize("fields", [{}, {"protected": True}])
def test_the_spaces_of_max_throughput(fields):
    rng = np.random.default_rng(0)
    for space in of_problem(declarations.named("max-throughput"), 4, fields)[:2]:
        visited = [space.fresh(rng)]
        for _ in range(20):
            visited.append(space.neighbor(visited[-1], rng))
        assert len({instance.size for instance in visited}) > 1
        assert all(bool(instance.protected) == bool(fields) for instance in visited)


def test_a_given_field_wins_and_a_faulty_draw_is_named():
    times = [(0, 1)] * RING["requests"]
    instance = wb.generate("throughput-backbone", problem="scheduled", times=times, **RING)
    assert instance.to_dict()["times"] == [[0, 1]] * RING["requests"]

    class Misspelled(wb.RWA):
        problem = "misspelled"
        limit: int = 1

        @staticmethod
        def random_fields(instance, rng):
            return {"limt": 2}

    wb.declare_variant(Misspelled)
    with pytest.raises(wb.InputError, match=r"Misspelled\.random_fields.*limt"):
        wb.generate("rwa-relation", problem="misspelled")


def test_the_hunt_leaves_out_a_shape_on_which_the_rule_cannot_act():
    class Ducts(wb.RSA):
        problem = "ducts"
        ducts: list[list[tuple[int, int]]] | None = None

        @staticmethod
        def random_fields(instance, rng):
            """A ring has no node of degree 3, and so gets no duct."""
            stars = [[link for link in instance.links if node in link] for node in instance.nodes]
            return {"ducts": [star[:2] for star in stars if len(star) >= 3]}

    wb.declare_variant(Ducts, placements=lambda rsa: wb.Placements(risk_groups=rsa.ducts))
    assert wb.hunt("ducts", "first-fit-ksp", 5, time_limit=1).instance.ducts
