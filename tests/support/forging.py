"""Forged certificates, each for a solution that is known not to be optimal.

The long campaign: python -m tests.support.forging SECONDS [FIRST_SEED]
"""

import copy
import functools
import random
import sys
import time
from collections import Counter
from contextlib import suppress

from pysat.solvers import Cadical195

import wavebound as wb
from tests.placements import cases
from tests.support import brute, tiny
from tests.support.brute_placements import Rules
from wavebound.bounds.fibers.crowding import crowding
from wavebound.bounds.fibers.remedies import Remedies
from wavebound.problems.fibers import FiberProblem
from wavebound.provers.fibers import claim_of
from wavebound.runtime.run import Run
from wavebound.solving.proof_stages import witness_candidates
from wavebound.verifier import clausal, encodings, fibers_remedies, inheritance

# A unit, a literal that it implies, that clause deleted, and the opposite literal as a RAT step.
DELETE_THEN_RAT = "{a} 0\n{b} -{a} 0\nd {b} -{a} 0\n-{b} 0\n0\n"
# Values that do not belong where a proof has an integer, or that strain its arithmetic.
ODD = [0, -1, 1, 2, 10**18, 2**53 + 1, 1.0, 0.5, float("nan"), True, None, "1", []]


def places(value):
    """Every (container, key) inside a JSON value."""
    if isinstance(value, dict | list):
        keys = value.keys() if isinstance(value, dict) else range(len(value))
        for key in keys:
            yield value, key
            yield from places(value[key])


def worse_solution(instance, best, rng):
    """A valid solution that misses the optimum by as little as a random walk finds, or None."""
    start = wb.solve(instance, workers=1).solution.to_dict()
    if instance.problem == "slr":
        start["lightpaths"] = []
    found = []
    for _ in range(150):
        solution = copy.deepcopy(start)
        numbers = [(c, k) for c, k in places(solution) if type(c[k]) is int]
        if solution.get("lightpaths"):
            solution["lightpaths"].pop()
        elif isinstance(instance, wb.MaxThroughput):
            reject(solution, rng.randrange(instance.size))
        elif numbers:
            container, key = rng.choice(numbers)
            container[key] = rng.choice([0, 0, 1, 2, rng.randrange(8)])
        with suppress(wb.InvalidSolution):
            gap = abs(instance.check(solution) - best)
            if gap <= 1:
                start = solution
            if gap:
                found.append((gap, solution))
            if gap == 1:
                break
    if not found:
        return None
    _, closest = min(found, key=lambda pair: pair[0])
    return closest


def reject(solution, request):
    for entries in solution.values():
        entries[request] = None


def honest_proofs(instance, solution):
    """True proofs of the optimum, and witnesses of bounds: the best raw material for a forgery."""
    run = Run(instance)
    run.offer(instance.solution_from(solution))
    yield from witness_candidates(instance, run.phase(0.05))
    for kind in ("witness", "lp", "drat"):
        with suppress(wb.NotProved):
            yield wb.certify(instance, proof=kind).to_dict()["proof"]


def remedy_proofs(instance, objective, rng):
    """The true needs of the instance, with multipliers that are too good to be true."""
    if not isinstance(instance, FiberProblem) or instance.tariff.peak:
        return
    found = Remedies(instance)
    run = Run(instance)
    single = [arc for arc, fibers in enumerate(instance.least_fibers) if fibers == 1]
    found.windows += filter(None, [single and crowding(instance, single, run, 0)])
    head = claim_of(found)
    rows = len(fibers_remedies.cheaper_remedy(instance, head, objective, run.checkpoint).rows)
    for _ in range(3):
        yield head | {"cuts": [], "tree": [[rng.choice([1, 1, 2, 3]) for _ in range(rows)]]}


def invented_proofs(instance, objective, rng):
    """Proofs that are well formed, and made up at random."""
    yield from remedy_proofs(instance, objective, rng)
    if instance.problem == "rsa":
        for kind in ("prices", "loads") * 3:
            links = rng.sample(instance.links, rng.randint(1, len(instance.links)))
            yield {"kind": kind, "prices": [[*link, rng.randrange(4)] for link in links]}
        places = [*instance.links, *([node] for node in instance.network.nodes)]
        for _ in range(4):
            prices = [[*place, w, rng.randrange(3)] for place in places for w in (1, 2, 3, 4)]
            yield {"kind": "blocks", "prices": prices}
    if instance.problem in ("rwa", "rounds"):
        for _ in range(4):
            lengths = [[*link, rng.choice([0, 0, 1])] for link in instance.links]
            transits = [[node, rng.randrange(3)] for node in instance.network.nodes]
            yield {"kind": "transits", "lengths": lengths, "transits": transits}
    if encodings.of_class(type(instance)):
        system = encodings.one_better(instance, objective, {}, lambda: None)
        yield from invented_trees(system, rng)
        yield from invented_lemmas(system, rng)


def invented_trees(system, rng):
    rows = len(system.rows)
    count = max(1, system.variables)

    def tree(depth):
        if depth and rng.random() < 0.6:
            return [rng.randint(1, count), *tree(depth - 1), *tree(depth - 1)]
        return [[rng.choice([0, 0, 1, 1, 2]) for _ in range(rows - 1)] + [rng.randint(1, 3)]]

    for _ in range(3):
        cuts = [rng.choices(range(rows), k=rng.randint(1, 5)) for _ in range(rng.randrange(3))]
        yield {"kind": "lp", "cuts": cuts, "tree": tree(3)}


def invented_lemmas(system, rng):
    count = max(1, system.variables)  # before the clauses add theirs
    formula = clausal.clauses(system)
    for top in (count, 9000):
        yield {"kind": "drat", "steps": DELETE_THEN_RAT.format(a=rng.randint(1, top), b=top + 1)}
    # Lemmas that are true once one false literal is granted, and are refuted from there.
    for literal in rng.sample(range(1, count + 1), min(count, 6)):
        with Cadical195(bootstrap_with=[*formula, [literal]], with_proof=True) as solver:
            if not solver.solve():
                lines = [f"{literal} 0", *solver.get_proof(), "0"]
                yield {"kind": "drat", "steps": "".join(f"{line.strip()}\n" for line in lines)}
    for _ in range(6):
        lemmas = [[rng.choice([1, -1]) * rng.randint(1, count)] for _ in range(2)] + [[]]
        lemmas[1] = rng.choice([lemmas[1], [-lemmas[0][0]], [lemmas[0][0], -lemmas[0][0]]])
        hints = [rng.choices(range(1, len(formula) + 4), k=rng.randrange(4)) for _ in lemmas]
        hints[2] = rng.choice([hints[2], [len(formula) + 1, len(formula) + 2], [len(formula) + 3]])
        yield {"kind": "drat", "steps": as_text(lemmas), "hints": as_text(hints)}


def as_text(lines):
    return "".join(" ".join(map(str, [*line, 0])) + "\n" for line in lines)


def mutated(proof, rng):
    """A copy of a proof in which a few values are changed, dropped or repeated."""
    proof = copy.deepcopy(proof)
    for _ in range(rng.choice([1, 1, 2, 4])):
        container, key = rng.choice(list(places(proof)))
        value = container[key]
        if key in ("steps", "hints"):
            if rng.random() < 0.2:
                proof.pop("hints", None)
            else:
                container[key] = mutated_text(value, rng)
        elif isinstance(value, list) and value:
            at = rng.randrange(len(value))
            value[at : at + 1] = copy.deepcopy(rng.choice([[], [value[at]] * 2, value]))
        elif type(value) is int:
            container[key] = rng.choice([value + 1, value - 1, -value, 2 * value, rng.choice(ODD)])
        elif key != "kind":
            others = [c[k] for c, k in places(proof) if not isinstance(c[k], list)]
            container[key] = copy.deepcopy(rng.choice(others))
    return proof


def mutated_text(text, rng):
    """The steps or hints of a clausal proof, with one line dropped, added or changed."""
    lines = [line.split() for line in text.splitlines()] or [["0"]]
    line = rng.choice(lines)
    at = rng.randrange(len(line))
    word = rng.choice(rng.choice(lines))
    match rng.randrange(5):
        case 0:
            lines.remove(line)
        case 1:
            lines.insert(rng.randrange(len(lines)), rng.choice([line, ["d", *line], [word, "0"]]))
        case 2:
            line.insert(at, word)
        case 3:
            line[at] = line[at][1:] if line[at][0] == "-" else f"-{line[at]}"
        case 4:
            del line[: min(at + 1, len(line) - 1)]
    return "".join(" ".join(line) + "\n" for line in lines)


@functools.cache
def material(problem, seed):
    """A certificate without a proof for a solution that is not optimal, and proofs to try on it."""
    data = tiny.instance(problem, seed)
    rng = random.Random(seed)
    instance = wb.from_dict(data)
    solution = worse_solution(instance, brute.optimum(data), rng)
    if solution is None:
        return None, []
    objective = instance.check(solution)
    claim = {"format": 2, "instance": data, "solution": solution, "objective": objective}
    return claim, [*honest_proofs(instance, solution), *invented_proofs(instance, objective, rng)]


def campaign(problem, seed, mutations):
    """The forgeries that passed, and how many of each kind were tried."""
    claim, proofs = material(problem, seed)
    return attempts(claim, proofs, random.Random(seed), mutations)


def false_claims(instance, optimum, rng):
    """Claim that a feasible instance has no solution, and that a worse solution is optimal."""
    head = {"format": 3, "instance": instance.to_dict()}
    yield head | {"solution": None, "objective": None, "palette": inheritance.palette_of(instance)}
    solution = worse_solution(instance, optimum, rng)
    if solution is not None:
        yield head | {"solution": solution, "objective": instance.check(solution)}


def proofs_of(instance):
    for group in ("witness", "lp", "drat"):
        with suppress(wb.NotProved):
            yield wb.certify(instance, proof=group, time_limit=5).to_dict()["proof"]


def placements_campaign(family, seed, mutations):
    """Do as ``campaign`` does, for a random declaration and for each of its ancestors.

    An ancestor has the same data and fewer rules, so it gets the proofs of a harder instance.
    """
    rules = cases.case(family, seed).rules
    rng = random.Random(seed)
    passed, tried, proofs = [], Counter(), []
    for levels in range(len(rules.declarations), 0, -1):
        own = Rules(rules.original, rules.declarations[1:levels])
        instance, best = cases.instance_of(own), own.best()
        proofs += proofs_of(instance)
        for claim in [] if best is None else false_claims(instance, own.score(best), rng):
            forgeries, counts = attempts(claim, proofs, rng, mutations)
            passed += forgeries
            tried += counts
    return passed, tried


def attempts(claim, proofs, rng, mutations):
    passed = []
    tried = Counter()
    for proof in proofs:
        for forged in (proof, *(mutated(proof, rng) for _ in range(mutations))):
            tried[proof["kind"]] += 1
            certificate = claim | {"proof": forged}
            with suppress(wb.InvalidProof):
                wb.verify(certificate)
                passed.append(certificate)
    return passed, tried


if __name__ == "__main__":
    end = time.monotonic() + float(sys.argv[1])
    seed = int(sys.argv[2]) if len(sys.argv) > 2 else 0
    total = Counter()
    while time.monotonic() < end:
        for name in tiny.MAKERS:
            forgeries, counts = campaign(name, seed, 40)
            total += counts
            if forgeries:
                sys.exit(f"a forgery passed: {forgeries[0]}")
        for family in cases.FAMILIES:
            forgeries, counts = placements_campaign(family, seed, 40)
            total += counts
            if forgeries:
                sys.exit(f"a forgery passed: {family}, seed {seed}: {forgeries[0]}")
        seed += 1
    print(f"all {total.total()} forgeries were refused: {dict(total)}")
