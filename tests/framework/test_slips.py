"""Nothing that a user's code does to a value, or fails to do in time, spoils a result."""

import copy
import heapq
import itertools
import pickle

import numpy as np
import pytest

import wavebound as wb

pytestmark = pytest.mark.usefixtures("own_problems")
STAR = [("c", "x"), ("c", "y"), ("c", "z")], [["x", "c", "y"], ["y", "c", "z"], ["z", "c", "x"]]
TWO_PATHS = [("a", "b")], [["a", "b"], ["a", "b"]]
LISTS = (
    "walks routes users loads least_fibers endpoints shortest choices units nearest fibers ports"
)


def containers(value):
    if isinstance(value, list | dict):
        yield value
    if isinstance(value, list | tuple):
        for entry in value:
            yield from containers(entry)


@pytest.mark.parametrize("family", ["fiber-routed", "rwa-random", "rsa-backbone", "slr-network"])
def test_members_are_read_only_also_in_copies(family):
    original = wb.generate(family)
    for instance in (original, copy.deepcopy(original), pickle.loads(pickle.dumps(original))):
        members = [getattr(instance, name, None) for name in LISTS.split()]
        members += [getattr(instance.network, name) for name in ("ends", "arc", "neighbors")]
        members.append(instance.tariff.prices if hasattr(instance, "tariff") else None)
        for container in containers(tuple(members)):
            with pytest.raises(TypeError, match="change a copy"):
                container.clear()
    with pytest.raises(AttributeError, match="immutable"):
        original.network.arc = {}
    with pytest.raises(TypeError, match="immutable"):
        original.normalize(links=())


def test_members_still_serve_as_lists():
    instance = wb.MinFiber(*STAR, 2)
    assert instance.loads == [2, 2, 2] and instance.loads + [0] == [2, 2, 2, 0]
    for duplicate in (instance.loads.copy(), instance.loads[:], copy.copy(instance.loads)):
        duplicate[0] = 9
    copy.deepcopy(instance.users)[0].append(9)
    assert (instance.loads[0], instance.users[0]) == (2, [0, 2])


def test_members_add_to_arrays_entry_by_entry():
    instance = wb.PathColoring([[0, 1], [1, 2]], [[0, 1, 2], [0, 1]])
    ones = np.ones(len(instance.loads), dtype=int)
    assert (instance.loads + ones).tolist() == [load + 1 for load in instance.loads]


def test_a_list_that_is_changed_by_force_reaches_no_verdict():
    instance = wb.MinConversion(*STAR, 2)
    for _ in range(3):
        heapq.heappushpop(instance.least_fibers, 2)
    assert instance.least_fibers == [2, 2, 2]
    assert wb.optimum(instance) == wb.certify(instance).objective == 1
    with pytest.raises(wb.InvalidSolution):
        wb.check(instance, {"wavelengths": [[0, 0]] * 3})


def test_a_heuristic_works_in_its_own_copy():
    def raises_the_fibers(instance):
        instance.least_fibers[:] = instance.loads
        instance.network.neighbors[0].clear()
        copy.deepcopy(instance).walks.sort()
        assert instance.least_fibers == [2, 2, 2]
        return {"wavelengths": [[0, 0]] * 3 if instance.tariff.converts else [0] * 3}

    with pytest.raises(wb.InvalidSolution, match="on 1 fiber"):
        wb.solve(wb.MinConversion(*STAR, 2), raises_the_fibers)
    instance = wb.MinFiber(*STAR, 2)
    result = wb.solve(instance, raises_the_fibers)
    assert (result.status, result.objective, result.bound) == ("feasible", 6, 3)
    assert result.instance is instance and wb.optimum(instance) == 4


def test_a_square_stays_read_only_and_a_heuristic_may_fill_its_copy():
    def in_place(instance):
        instance.grid[0, 1] = 2
        return {"grid": instance.grid}

    square = wb.PLS([[1, 0], [0, 0]])
    for held in (
        square,
        copy.copy(square),
        copy.deepcopy(square),
        pickle.loads(pickle.dumps(square)),
    ):
        with pytest.raises(ValueError, match="WRITEABLE"):
            held.grid.setflags(write=True)
        assert wb.solve(held, in_place).objective == 1 and held.grid[0, 1] == 0
    assert [run["objective"] for run in wb.compare([square], [in_place], seeds=2)] == [1, 1]


@pytest.mark.parametrize("method", ["search", "auto"])
def test_a_run_keeps_its_own_copy_of_a_solution(method):
    class Mine(wb.PathColoring):
        problem = "mine"

        def rules(self, solution):
            solution.wavelengths.clear()

        def details(self, solution):
            return {"last": solution.wavelengths.pop()}

    def search(instance, run):
        colors = [0, 1]
        run.offer({"wavelengths": colors})
        colors[1] = run.solution.wavelengths[1] = 0

    wb.declare_variant(Mine, methods=[wb.Method("search", search)])
    assert wb.solve(Mine(*TWO_PATHS), method).solution.wavelengths == [0, 1]


def test_the_final_solution_is_checked_again():
    calls = itertools.count()

    class Fickle(wb.PathColoring):
        problem = "fickle"

        def rules(self, solution):
            if next(calls):
                raise wb.InvalidSolution("once only")

    wb.declare_variant(Fickle)
    with pytest.raises(wb.SoundnessError, match="now fails it: once only"):
        wb.solve(Fickle(*TWO_PATHS), "first-fit")


def endless(*_):
    while True:
        try:
            sum(range(100))
        except Exception:
            continue


@pytest.mark.parametrize("method", ["auto", "cpsat"])
@pytest.mark.parametrize("how", ["model", "extension"])
def test_the_time_limit_ends_a_users_model_building(method, how):
    class Slow(wb.PathColoring):
        problem = "slow"

        def objective(self, solution):
            return 5

    if how == "model":
        wb.declare_variant(Slow, methods=[wb.Method("cpsat", lambda i: endless(), backend="cpsat")])
    else:
        wb.declare_variant(Slow, cpsat=endless)
    result = wb.solve(Slow(*TWO_PATHS), method, time_limit=0.2)
    assert (result.stopped, result.objective) == ("time-limit", 5 if method == "auto" else None)
