import pytest

import wavebound as wb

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
