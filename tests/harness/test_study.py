import pytest

import wavebound as wb
from wavebound.harness.plan import cases, study_files

SWEEP = """
seeds = 2
methods = ["greedy", {name = "match", by = "row"}]
[[instances]]
generator = "pls-random"
count = 2
set = {order = [4, 5], density = 0.5}
"""


def test_a_sweep_makes_every_combination(tmp_path):
    (tmp_path / "s.toml").write_text(SWEEP)
    runs = wb.compare(tmp_path / "s.toml").runs
    assert len({(r["instance"], r["method"], r["seed"]) for r in runs}) == len(runs) == 16
    assert {r["method"] for r in runs} == {"greedy", "match by=row"}
    assert len(wb.compare(tmp_path / "s.toml", ["greedy"], seeds=1)) == 4


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("seeds", "sedes", "sedes"), ("order", "ordr", "ordr"), ('"row"', "3", "option by")],
)
def test_a_bad_study_is_refused_by_name(tmp_path, old, new, message):
    (tmp_path / "s.toml").write_text(SWEEP.replace(old, new))
    with pytest.raises(wb.InputError, match=message):
        wb.compare(tmp_path / "s.toml")


AVOID = """
import wavebound as wb

class Avoid(wb.RWA):
    problem = "avoid"
    closed: object = ()

    def rules(self, solution):
        for u, v in self.closed:
            if any({u, v} == set(hop) for p in solution.paths for hop in zip(p, p[1:])):
                raise wb.InvalidSolution("a closed link")

class Checked(Avoid):
    problem = "checked"

    def __post_init__(self):
        super().__post_init__()
        self.normalize(closed=[[u, v] for u, v in self.closed])

wb.declare_variant(Avoid)
wb.declare_variant(Checked)
"""


def parameters(folder, generator, lines):
    (folder / "avoid.py").write_text(AVOID)
    text = f'plugins = ["avoid.py"]\n[[instances]]\ngenerator = "{generator}"\n{lines}'
    (folder / "s.toml").write_text(text)
    gathered = cases.gather(folder / "s.toml", study_files.Settings(), {})
    return [case.parameters for case in gathered]


@pytest.mark.parametrize("problem", ["avoid", "checked"])
@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ([[0, 1]], [[[0, 1]]]),
        ([[0, 1], [2, 3]], [[[0, 1], [2, 3]]]),
        ([], [[]]),
        ([[], [[0, 1]]], [[], [[0, 1]]]),
    ],
)
def test_a_list_is_one_value_where_it_cannot_be_a_sweep(
    tmp_path, own_problems, problem, written, meant
):
    lines = f'set = {{ problem = "{problem}", requests = [3, 4], closed = {written} }}'
    found = [(p["requests"], p["closed"]) for p in parameters(tmp_path, "rwa-random", lines)]
    assert found == [(requests, closed) for requests in (3, 4) for closed in meant]


def test_a_list_that_can_be_both_is_a_sweep_unless_it_is_fixed(tmp_path, own_problems):
    swept = parameters(tmp_path, "rsa-backbone", "set = { rates = [100, 400] }")
    fixed = parameters(tmp_path, "rsa-backbone", "fixed = { rates = [100, 400] }")
    assert (swept, fixed) == ([{"rates": 100}, {"rates": 400}], [{"rates": [100, 400]}])


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ('set = { problem = "checked", closed = [1, 2] }', "'closed': 1} raised TypeError"),
        ("set = { requests = [-1, 4] }", "option requests = -1"),
        ("set = { requests = 4 }\nfixed = { requests = 4 }", "under both"),
    ],
)
def test_a_bad_sweep_is_refused_by_name(tmp_path, own_problems, lines, message):
    with pytest.raises(wb.InputError, match=message):
        parameters(tmp_path, "rwa-random", lines)
