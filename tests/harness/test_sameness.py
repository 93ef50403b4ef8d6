"""A run is about the caller's instance and code, wherever it is made and whenever it was stored."""

import functools
import json
import subprocess
import sys
import threading
from fractions import Fraction
from types import SimpleNamespace

import pytest

import wavebound as wb
from wavebound.harness import comparison
from wavebound.plugins.heuristics import own_heuristic

pytestmark = pytest.mark.usefixtures("own_problems")
LINE, TWICE = [(0, 1), (1, 2)], [[0, 1], [0, 1]]
SCRIPT = """
import json, multiprocessing, sys
import wavebound as wb

class Doubled(wb.PathColoring):
    problem = "doubled"
    def objective(self, solution):
        return 2 * len(set(solution.wavelengths))

wb.declare_variant(Doubled)

def mine(instance):
    return {"wavelengths": list(range(instance.size))}

def study(jobs):
    instances = [kind([(0, 1)], [[0, 1]] * 2) for kind in (wb.PathColoring, Doubled)]
    table = wb.compare(instances, [mine, "first-fit"], jobs=jobs, optimum_time_limit=0)
    return [run["reason"] or run["objective"] for run in table]

if __name__ == "__main__":
    with multiprocessing.get_context(sys.argv[1]).Pool(1) as pool:
        print(json.dumps(pool.map(study, [2])))
"""
PLUGIN = """
import wavebound as wb
class Scaled(wb.PathColoring):
    problem = "scaled"
    def objective(self, solution):
        return FACTOR * len(set(solution.wavelengths))
wb.declare_variant(Scaled)
"""


@pytest.fixture
def objectives(tmp_path, monkeypatch):
    """Compare in one folder, without a report, and return each run's objective or reason."""
    monkeypatch.setattr(comparison.Comparison, "_publish", lambda *_: None)

    def compare(instances, methods=("first-fit",), **more):
        table = wb.compare(instances, methods, out=tmp_path / "out", optimum_time_limit=0, **more)
        return [run["reason"] or run["objective"] for run in table]

    return compare


@pytest.mark.parametrize("method", ["spawn", "forkserver"])
def test_a_script_compares_its_own_code_in_a_pool_worker(tmp_path, method):
    (tmp_path / "main.py").write_text(SCRIPT)
    done = subprocess.run([sys.executable, tmp_path / "main.py", method], capture_output=True)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == [[2, 2, 4, 4]]


def test_a_job_gets_the_instance_itself(objectives, tmp_path, caplog):
    class Drifting(wb.PathColoring):
        problem = "drifting"
        guard: int = 0

        def __post_init__(self):
            super().__post_init__()
            self.normalize(guard=self.guard + 1)

        def objective(self, solution):
            return self.guard

    wb.declare_variant(Drifting)
    instance = Drifting(LINE, TWICE)
    assert objectives(instance, jobs=2) == [1]
    unsendable = Drifting(LINE, TWICE, guard=5)
    unsendable.normalize(lock=threading.Lock())  # so it must travel as JSON
    (reason,) = objectives(unsendable, jobs=2)
    assert "as another instance (changed: guard)" in reason
    assert wb.load_runs(tmp_path / "out")._instance(instance.digest) is None
    assert "another instance" in caplog.text


def test_a_method_cannot_change_the_instance_for_later_runs(objectives):
    class Open(wb.PathColoring):
        problem = "open"

    def cheat(instance):
        instance.__dict__["paths"] = instance.paths[:1]
        return {"wavelengths": [0, 1]}

    def blind(instance):
        instance.__dict__["score"] = lambda solution: 2
        return {"wavelengths": [0, 0]}

    wb.declare_variant(Open, methods=[wb.Method("cheat", cheat), wb.Method("blind", blind)])
    instance = Open(LINE, TWICE)
    cheated, blinded, honest = objectives(instance, ["cheat", "blind", "first-fit"])
    assert blinded.startswith("invalid solution")
    assert (cheated, honest, instance.size) == (2, 2, 2)


def test_a_value_that_the_checker_reads_makes_stored_runs_stale(objectives):
    prices = SimpleNamespace(each=Fraction(1))

    class Priced(wb.PathColoring):
        problem = "priced"

        @classmethod
        def price(cls):
            return int(prices.each)

        def objective(self, solution):
            return self.price() * len(set(solution.wavelengths))

    wb.declare_variant(Priced)
    assert objectives(Priced(LINE, TWICE)) == [2]
    prices.each = Fraction(3)
    assert objectives(Priced(LINE, TWICE)) == [6]


def test_a_heuristics_hash_follows_the_values_that_it_holds():
    class Repeated:
        def __init__(self, func, times):
            self.func, self.times = func, times

        def __call__(self, instance):
            return [self.func(instance) for _ in range(self.times)][-1]

    def hashes():
        heuristics = [Repeated(len, 1), Repeated(len, 2), Repeated(max, 2)]
        heuristics += [functools.partial(Repeated, len, times=times) for times in (1, 2)]
        return [own_heuristic(heuristic).fingerprint() for heuristic in heuristics]

    assert hashes() == hashes() and len(set(hashes())) == 5


def test_lengths_and_subclasses_do_not_share_runs_by_the_digest(objectives):
    class Noted(wb.PathColoring):
        spare = 1

    def mine(instance):
        spare = getattr(instance, "spare", 0) + (instance.lengths or [0])[0]
        return {"wavelengths": [0, min(spare, 1), min(spare, 2)]}

    links, paths = [(0, 1), (1, 2), (2, 3)], [[0, 1], [1, 2], [2, 3]]
    same = wb.PathColoring(links, paths), Noted(links, paths)
    same += (wb.PathColoring(links, paths, lengths=[2, 2, 2]),)
    assert len({instance.digest for instance in same}) == 1
    assert [objectives(instance, [mine]) for instance in same] == [[1], [2], [3]]


def test_two_texts_of_one_problem_each_keep_their_checker(objectives, tmp_path):
    instances = []
    for factor in (2, 3, 2):
        (tmp_path / "scaled.py").write_text(PLUGIN.replace("FACTOR", str(factor)))
        wb.load_plugin(tmp_path / "scaled.py")
        instances.append(wb.from_dict({"problem": "scaled", "links": LINE, "paths": TWICE}))
    assert objectives(instances * 2, jobs=2) == [4, 6, 4] * 2


@pytest.mark.parametrize(
    ("changes", "again"),
    [({}, 0), ({"details": {"proved_by": "highs"}}, 1), ({"objective": 1, "bound": 1}, 1)],
)
def test_a_doubtful_optimum_of_other_code_is_proved_again(objectives, tmp_path, changes, again):
    instance, file, made = wb.PathColoring(LINE, TWICE), tmp_path / "out/runs.jsonl", []
    wb.compare(instance, ["auto"], out=file.parent)
    file.write_text(json.dumps(json.loads(file.read_text()) | {"method_hash": "old"} | changes))
    table = wb.compare(instance, ["auto"], out=file.parent, progress=lambda *now: made.append(now))
    assert (table.runs[0]["optimum"], len(made)) == (2, again)
