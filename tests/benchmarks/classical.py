"""The catalogue and the classical solver, beside baselines."""

import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from itertools import combinations
from pathlib import Path

import numpy as np
from scipy import optimize, sparse

from qiskit_contextuality import Geometry, geometries
from qiskit_contextuality.classical import solve_degree, verify_certificate, violation_distribution
from qiskit_contextuality.classical._lower._packing import packing_bound
from qiskit_contextuality.classical._workers import num_cores
from qiskit_contextuality.geometry import reduce_geometry
from qiskit_contextuality.geometry._internal import system_of
from tests.benchmarks.tables import duration, section, timed
from tests.geometry import oracles

PROVEN = ["eloily", "hyperbolic:3", "W(5,2)", "hyperbolic:4", "hexagon:skew:complement", "affine:3"]
OPEN = ["elliptic:4", "W(7,2)", "elliptic:5", "hyperbolic:5", "W(9,2)", "elliptic:6"]
# docs/explanation/bounds.md has the sources.
REPORTED = {
    "W(5,2)": 63,
    "elliptic:4": 315,
    "hyperbolic:4": 315,
    "W(7,2)": 1575,
    "elliptic:5": 7087,
    "hyperbolic:5": 6975,
    "W(9,2)": 31_479,
    "elliptic:6": 131_700,
    "hyperbolic:6": 132_391,
    "W(11,2)": 553_140,
    "elliptic:7": 2_294_580,
    "hyperbolic:7": 2_331_191,
    "W(13,2)": 9_406_024,
}
# The points in a context, the points, and the contexts.
RANDOM = [(2, 60, 900), (3, 45, 150), (3, 60, 300), (4, 45, 400), (3, 80, 200)]


def report(quick=False):
    """Run the benchmarks, and return their tables in Markdown."""
    warm_up()
    sections = _building, _proofs, _lower_bounds, _gaps, _upper_bounds, _counts, _first_call
    return "\n".join(each(quick) for each in sections)


def warm_up():
    for points, contexts in ((24, 70), (90, 100)):
        solve_degree(oracles.random_geometry(points, contexts, seed=3), seed=0)


def _space_from_words(num_qubits):
    shifts = range(2 * num_qubits - 2, -1, -2)
    words = ["".join("IXZY"[code >> s & 3] for s in shifts) for code in range(4**num_qubits)]
    x_bits = 4**num_qubits // 3
    return Geometry.from_paulis(
        (words[a], words[b], words[a ^ b])
        for a, b in combinations(range(1, 4**num_qubits), 2)
        if b < a ^ b and ((a >> 1 & b ^ b >> 1 & a) & x_bits).bit_count() % 2 == 0
    )


def _building(quick):
    rows = []
    for qubits in (4, 5) if quick else (5, 6, 7):
        seconds = timed(geometries.symplectic, qubits)[1]
        tracemalloc.start()
        contexts = geometries.symplectic(qubits).num_contexts
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        plain = duration(timed(_space_from_words, qubits)[1]) if qubits < 7 else "not run"
        name = f"W({2 * qubits - 1},2)"
        rows.append([name, f"{contexts:,}", duration(seconds), f"{peak / 1e6:.0f} MB", plain])
    return section(
        "Building the symplectic spaces",
        "The time and the peak memory of `geometries.symplectic`. The baseline lists the same "
        "lines in plain Python, and passes them to `Geometry.from_paulis`.",
        ["geometry", "contexts", "time", "memory", "baseline"],
        rows,
    )


def _integer_program(geometry, seconds):
    """Minimise the sum of v subject to Ax + v − 2k = b."""
    points, count = geometry.num_points, geometry.num_contexts
    identity = sparse.eye_array(count)
    matrix = sparse.hstack([sparse.csr_array(oracles.incidence(geometry)), identity, -2 * identity])
    negative = np.array(geometry.signs) < 0
    result, taken = timed(
        lambda: optimize.milp(
            np.repeat([0, 1, 0], [points, count, count]),
            constraints=optimize.LinearConstraint(matrix, negative, negative),
            integrality=1,
            bounds=optimize.Bounds(0, np.repeat([1, 1, 2], [points, count, count])),
            options={"time_limit": seconds},
        )
    )
    if result.fun is None:
        return f"nothing in {duration(taken)}"
    return f"{math.ceil(result.mip_dual_bound - 1e-6)} to {result.fun:.0f} in {duration(taken)}"


def _proof(geometry):
    result = solve_degree(geometry, seed=0)
    lower, checking = timed(verify_certificate, geometry, result.certificate)
    value = lower if result.proven else f"{lower} to {result.upper}"
    methods = ", ".join(part["method"] for part in result.certificate["parts"])
    return f"{value} in {duration(result.seconds)} ({methods}; check {duration(checking)})"


def _proofs(quick):
    rows = []
    seconds = 1 if quick else 5
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "disguised.csv"
        for name in PROVEN[:3] if quick else PROVEN:
            geometry = geometries.from_name(name)
            path.write_text(oracles.disguised_text(geometry, seed=1))
            forms = geometry, Geometry.read(path), oracles.renumbered(geometry, seed=1)
            rows.append([name, *map(_proof, forms), _integer_program(geometry, seconds)])
    return section(
        "Proven degrees",
        f"Each cell gives the degree that `solve_degree` proves, and its time on {num_cores()} "
        "cores once the kernels are compiled. In brackets are the [method](../bounds.md) of the "
        "lower bound, and the time that `verify_certificate` takes to check it. The file holds "
        "the same geometry in disguise: its lines are shuffled, and its observables changed by a "
        "random Clifford map. The baseline gives the bounds that the integer programming solver "
        f"HiGHS reaches in up to {seconds} s.",
        ["geometry", "from the catalogue", "from a file", "without labels", "baseline"],
        rows,
    )


def _lower_bounds(quick):
    rows = []
    for name in OPEN[:2] if quick else OPEN:
        geometry = geometries.from_name(name)
        result = solve_degree(geometry, seed=0, target=geometry.num_contexts)
        lower, checking = timed(verify_certificate, geometry, result.certificate)
        method = result.certificate["parts"][0]["method"]
        times = duration(result.seconds), duration(checking)
        rows.append([name, f"{lower:,}", method, *times, f"{-(-geometry.num_contexts // 5):,}"])
    return section(
        "Lower bounds on spaces and quadrics",
        "For these geometries the solver's bounds do not meet. The table gives its lower bound, "
        "the time to find it, and the time that `verify_certificate` takes to check it. The "
        "baseline is the bound ⌈L/5⌉ for L lines, which a packing of doilies proves.",
        ["geometry", "lower bound", "method", "time", "check", "baseline"],
        rows,
    )


def _gaps(quick):
    rows = []
    for size, points, contexts in [(3, 25, 200)] if quick else RANDOM:
        geometry = oracles.random_geometry(points, contexts, seed=0, sizes=(size,))
        result = solve_degree(geometry, seed=0)
        lower, checking = timed(verify_certificate, geometry, result.certificate)
        rows.append(
            [
                f"{points} points, {contexts} contexts of {size}",
                packing_bound(geometry, effort=8).bound,
                lower,
                result.upper,
                f"{len(json.dumps(result.certificate)) / 1e6:.1f} MB",
                duration(checking),
            ]
        )
    return section(
        "Random instances",
        "The bounds that `solve_degree` reaches in its default time limit of a minute, on random "
        "contexts and signs. The baseline is its lower bound from packing alone, without sums of "
        "squares. The last two columns give the certificate's size, and the time to check it.",
        ["instance", "baseline", "lower bound", "upper bound", "certificate", "check"],
        rows,
    )


def _descent(geometry, seconds):
    """Return the best of steepest descents from random starts."""
    system = system_of(geometry)
    ones = np.ones(len(system.points), dtype=np.int32)
    by_point = sparse.csr_array((ones, system.points, system.offsets)).T.tocsr()
    rng = np.random.default_rng(0)
    best, deadline = geometry.num_contexts, time.perf_counter() + seconds
    while time.perf_counter() < deadline:
        scores = 1 - 2 * system.violations(rng.random(geometry.num_points) < 0.5)
        costs = by_point @ scores
        while costs[point := costs.argmin()] < 0:
            contexts = by_point.indices[by_point.indptr[point] : by_point.indptr[point + 1]]
            members = system.points.reshape(-1, 3)[contexts]
            np.subtract.at(costs, members.ravel(), 2 * np.repeat(scores[contexts], 3))
            scores[contexts] *= -1
        best = min(best, np.count_nonzero(scores < 0))
    return best


def runs_to_reported(name, runs):
    """Each run gets a new geometry, so that none profits from the last one's caches."""
    return [
        solve_degree(geometries.from_name(name), seed=seed, target=REPORTED[name], time_limit=600)
        for seed in range(runs)
    ]


def _upper_bounds(quick):
    rows = []
    for name, reported in list(REPORTED.items())[: 4 if quick else None]:
        results = runs_to_reported(name, 1 if quick else 5 if reported < 10**6 else 3)
        seconds = [result.seconds for result in results]
        median = statistics.median(seconds)
        descent = _descent(geometries.from_name(name), median)
        values = reported, max(result.upper for result in results), descent
        times = duration(median), duration(max(seconds))
        rows.append([name, *(f"{value:,}" for value in values), *times])
    return section(
        "Reported upper bounds",
        "How long `solve_degree(geometry, target=reported)` takes, set-up included, to match the "
        "best upper bound that [others have "
        "reported](../bounds.md#where-the-spaces-and-quadrics-stand). It runs with 5 seeds, or 3 "
        "on seven qubits, and the worst of their values is shown. The baseline is steepest "
        "descent, which flips the best point until none helps. It gets the solver's median time, "
        "and at least one random start.",
        ["geometry", "reported", "reached", "descent", "median time", "longest"],
        rows,
    )


def _first_call(quick):
    command = [sys.executable, "-m", "qiskit_contextuality", "solve", "hyperbolic:3", "--json"]
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for cache in ("empty", "filled"):
            output, seconds = timed(
                subprocess.check_output,
                [*command, "--time-limit", "1"],
                env=os.environ | {"NUMBA_CACHE_DIR": folder},
                stderr=subprocess.DEVNULL,
            )
            rows.append(
                [cache, "{lower} to {upper}".format(**json.loads(output)), duration(seconds)]
            )
    return section(
        "The first call",
        "The time of the whole command `qiskit-contextuality solve hyperbolic:3 --time-limit 1`, "
        "before and after Numba has compiled and cached the solver's kernels.",
        ["kernel cache", "degree", "time"],
        rows,
    )


def _count_in_numpy(geometry):
    reduced = reduce_geometry(geometry).geometry
    states = np.arange(2**reduced.num_points, dtype=np.uint32)
    levels = np.zeros(len(states), dtype=np.uint8)
    for mask, sign in zip(system_of(reduced).masks, reduced.signs, strict=True):
        levels += np.bitwise_count(states & mask) & 1 ^ (sign < 0)
    return np.bincount(levels)


def _counts(quick):
    cases = {"eloily": geometries.eloily()}
    if not quick:
        cases["random, 26 points, 60 contexts"] = oracles.random_geometry(26, 60, seed=0)
        cases["random, 26 points, 36 contexts"] = oracles.random_geometry(26, 36, seed=0)
    methods = violation_distribution, _count_in_numpy
    rows = [
        [name, geometry.rank, *(duration(timed(method, geometry)[1]) for method in methods)]
        for name, geometry in cases.items()
    ]
    return section(
        "Exact distributions",
        "The time that `violation_distribution` takes to count the assignments at every level. "
        "The baseline evaluates each context on all 2^rank distinct assignments in NumPy.",
        ["geometry", "rank", "time", "baseline"],
        rows,
    )
