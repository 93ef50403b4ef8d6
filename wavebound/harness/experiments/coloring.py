"""Path coloring on trees, after Chopra, Gupta and Maheshwari.

L is the load: the most paths on one arc. The paper proves that its method ``bins`` needs at most
3L/2 wavelengths on fully loaded binary trees. It also cites two bad instances, and instances with
the same properties are found here by trying seeds. A tree is *fully loaded* if every arc carries L
paths. *Repeated MEDP* gives each new wavelength a maximum set of edge-disjoint paths from those
that are left.
"""

from collections import Counter
from collections.abc import Callable

from wavebound.catalog.generating import generate
from wavebound.harness.experiments.bench import Bench, mean, mean_ratio, worst_ratio
from wavebound.problems.coloring import PathColoring
from wavebound.problems.errors import WaveboundError
from wavebound.solving import calls

# A search for a bad instance gives up after this many seeds, so that it cannot run forever.
_MOST_SEEDS = 100_000
# How often each path of the five-cycle is copied. An even number makes 5L/4 an integer.
_COPIES = (2, 4, 6, 8)


def trees(bench: Bench) -> None:
    """Trees: bins against L and the optimum; repeated MEDP needs 2L; an instance needs 5L/4."""
    _bins_on_full_trees(bench)
    _repeated_medp_at_its_worst(bench)
    _copies_of_a_five_cycle(bench)


def _bins_on_full_trees(bench: Bench) -> None:
    lines = []
    for point in bench.study("trees", quick_count=4, by=("depth", "load")):
        load = point.options["load"]
        bins = point.of("bins")
        lines.append(
            [
                point.options["depth"],
                load,
                3 * load // 2,
                mean(bins),
                max(row.objective or 0 for row in bins),
                point.optimum,
                mean_ratio(bins),
                worst_ratio(bins),
                mean(point.of("tree-five-thirds")),
            ]
        )
    headings = ["depth", "L", "floor(3L/2)", "bins", "most", "optimum"]
    headings += ["mean ratio", "worst", "5/3 method"]
    bench.table(
        "Wavelengths on fully loaded trees (the paper proves the limit, and ran no experiment)",
        headings,
        lines,
    )


def _repeated_medp_at_its_worst(bench: Bench) -> None:
    """Show a tree on which repeated MEDP needs 2L wavelengths. Each of its rounds fills one."""
    tree = _first_tree(_repeated_medp_needs_twice_the_load, "tree-full", depth=3, load=2)
    solution = calls.solve(tree, "repeated-medp").solution
    assert solution is not None
    paths_in_round = Counter(solution.wavelengths)
    line = [
        tree.load,
        f"2L = {2 * tree.load}",
        len(paths_in_round),
        " ".join(str(count) for _, count in sorted(paths_in_round.items())),
        calls.solve(tree, "bins").objective,
        calls.optimum(tree),
    ]
    bench.table(
        f"Repeated MEDP on {tree.name}, found by search",
        ["L", "paper", "repeated-medp", "paths per round", "bins", "optimum"],
        [line],
    )


def _repeated_medp_needs_twice_the_load(tree: PathColoring) -> bool:
    return calls.solve(tree, "repeated-medp").objective == 2 * tree.load


def _copies_of_a_five_cycle(bench: Bench) -> None:
    """Show trees whose optimum is 5L/4.

    Of five paths that conflict in a cycle, at most two share a wavelength. So t copies of each have
    the load 2t, and need 5t/2 wavelengths.
    """
    cycle = _first_tree(_conflicts_form_a_five_cycle, "tree-random", nodes=6, paths=5)
    lines = []
    for copies in _COPIES:
        tree = PathColoring(cycle.links, cycle.paths * copies, directed=True)
        lines.append([tree.load, 5 * tree.load // 4, calls.optimum(tree)])
    bench.table(
        f"Copies of five paths that conflict in a cycle, found by search: {cycle.paths}",
        ["L", "paper: 5L/4", "optimum"],
        lines,
    )


def _conflicts_form_a_five_cycle(tree: PathColoring) -> bool:
    """Tell whether the load is 2, and each of five paths conflicts with exactly two others."""
    conflicts = {tuple(paths) for paths in tree.users if len(paths) > 1}
    degrees: Counter[int] = Counter()
    for paths in conflicts:
        degrees.update(paths)
    return tree.load == 2 and list(degrees.values()) == [2, 2, 2, 2, 2]


def _first_tree(
    is_wanted: Callable[[PathColoring], bool], family: str, **options: int
) -> PathColoring:
    """Generate trees with the seeds 0, 1, 2 and so on, until one is wanted."""
    for seed in range(_MOST_SEEDS):
        tree = generate(family, seed=seed, **options)
        assert isinstance(tree, PathColoring)
        if is_wanted(tree):
            return tree
    raise WaveboundError("the search found no such instance")
