"""The two examples, from a folder outside the checkout."""

import json
import shutil
import subprocess
import sys
from itertools import combinations
from pathlib import Path

import distributed
import pytest

import wavebound as wb
from tests.framework.test_variants import by_enumeration
from tests.support import brute, tiny

pytestmark = pytest.mark.usefixtures("own_problems")
STUDY = """
plugins = ["converter_sites.py", "max_rwa.py"]
[[instances]]
generator = "max-rwa-random"
count = 2
[[instances]]
generator = "fiber-saturated"
methods = ["greedy-length"]
set = { problem = "converter-sites", network = "petersen", capacity = 2 }
"""


@pytest.fixture(autouse=True)
def outside(tmp_path, monkeypatch):
    for example in (Path(__file__).parents[2] / "examples").glob("*.py"):
        shutil.copy(example, tmp_path)
    (tmp_path / "study.toml").write_text(STUDY)
    monkeypatch.chdir(tmp_path)


def test_converter_sites_agrees_with_brute_force():
    wb.load_plugin("converter_sites.py")
    for seed in range(40):
        data = tiny.instance("min-conversion", seed)
        nodes = sorted({v for link in data["links"] for v in link})
        sets = (chosen for size in range(7) for chosen in combinations(nodes, size))
        best = next(len(c) for c in sets if by_enumeration(data | {"converters": c}) is not None)
        for method in ("auto", "cpsat", "milp"):
            result = wb.solve(wb.from_dict(data | {"problem": "converter-sites"}), method)
            assert (result.status, result.objective) == ("optimal", best)
    star = {"problem": "converter-sites", "links": tiny.STAR["links"], "capacity": 6}
    assert wb.optimum(wb.from_dict(star | {"paths": tiny.STAR["paths"] * 3})) == 1


def test_max_rwa_agrees_with_brute_force():
    wb.load_plugin("max_rwa.py")
    for seed in range(30):
        data = tiny.instance("rounds", seed)
        given = {"links": data["links"], "capacity": 1 + seed % 2}
        sets = (c for size in range(7, -1, -1) for c in combinations(data["requests"], size))
        best = next(len(c) for c in sets if brute.rwa(given | {"requests": c}) <= given["capacity"])
        assert (
            wb.optimum(wb.from_dict(given | {"problem": "max-rwa", "requests": data["requests"]}))
            == best
        )


def test_every_command(cli):
    plugin = "--plugin", "max_rwa.py"
    assert "needs --plugin" in cli("solve", "topohub:sndlib/polska", "--problem", "max-rwa")[2]
    assert cli("generate", "max-rwa-random", "-o", "i.json", *plugin)[0] == 0
    assert cli("solve", "i.json", "--method", "first-fit", "-o", "r.json", *plugin)[0] == 0
    assert (
        json.loads(cli("solve", "i.json", "--start", "r.json", "--json", *plugin)[1])["status"]
        == "optimal"
    )
    assert cli("check", "i.json", "r.json", *plugin)[0] == 0
    assert cli("draw", "i.json", "r.json", "--view", "chart", "-o", "p.png", *plugin)[0] == 0
    hunt = "hunt", "--size", 5, "--time-limit", 1.5, "-o", "worst.json", "--json", "--problem"
    assert json.loads(cli(*hunt, "max-rwa", "--method", "first-fit", *plugin)[1])["ratio"] >= 1
    found = cli(
        *hunt, "converter-sites", "--method", "greedy-load", "--plugin", "converter_sites.py"
    )
    assert found[0] == 0 and wb.load("worst.json").problem == "converter-sites"
    Path("broken.py").write_text("1 / 0")
    assert "ZeroDivisionError" in cli("methods", "--plugin", "broken.py")[2]


def test_a_study_resumes_until_its_plugin_changes():
    def runs(**more):
        done = []
        table = wb.compare("study.toml", out="out", progress=lambda *now: done.append(now), **more)
        assert all(run["ratio"] is not None for run in table)
        return len(done)

    assert (runs(jobs=2), runs()) == (6, 0)
    path = Path("max_rwa.py")
    path.write_text(path.read_text() + "# edited\n")
    assert runs() == 4
    assert "max-rwa (requests served, maximized): 2 of 2" in Path("out/report.html").read_text()


def test_a_cluster_needs_no_copy_of_the_file():
    wb.load_plugin("max_rwa.py")
    Path("max_rwa.py").unlink()
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        table = wb.compare(wb.generate("max-rwa-random"), scheduler=cluster.scheduler_address)
    assert [run["ratio"] >= 1 for run in table] == [True, True]


@pytest.mark.parametrize("how", ["import", "entry point", "script"])
def test_other_ways_in(how):
    lines = "import wavebound as wb\n"
    if how == "entry point":
        Path("mine-1.dist-info").mkdir()
        Path("mine-1.dist-info/METADATA").write_text("Name: mine\nVersion: 1\n")
        Path("mine-1.dist-info/entry_points.txt").write_text("[wavebound.problems]\nm = max_rwa\n")
    else:
        lines = lines + "import max_rwa\n" if how == "import" else Path("max_rwa.py").read_text()
    Path("main.py").write_text(lines + "print(wb.compare(wb.generate('max-rwa-random'), jobs=2))")
    done = subprocess.run([sys.executable, "main.py"], capture_output=True, text=True)
    assert "1 of 1 optima proved" in done.stdout and "failed" not in done.stdout, done.stderr
