"""The catalogue and the classical solver, beside baselines and Qontextium."""

import math
import re
import statistics
import subprocess
import tempfile
import threading
import time
import tracemalloc
from itertools import combinations
from pathlib import Path

import numpy as np
from scipy import optimize, sparse

from qiskit_contextuality import Geometry, geometries
from qiskit_contextuality.classical import solve_degree, verify_certificate, violation_distribution
from qiskit_contextuality.classical._workers import num_cores
from qiskit_contextuality.geometry import reduce_geometry
from qiskit_contextuality.geometry._internal import system_of
from tests.benchmarks.tables import duration, section, timed
from tests.geometry import oracles

PROVEN = ["eloily", "hyperbolic:3", "W(5,2)", "hyperbolic:4", "hexagon:skew:complement"]
# Muller et al., arXiv:2305.10225 and 2407.02928, with Qontextium's arguments for the geometry.
PUBLISHED = {
    "W(5,2)": (63, "--subspaces 1 3"),
    "elliptic:4": (315, "--elliptic 4"),
    "hyperbolic:4": (315, "--hyperbolic 4"),
    "W(7,2)": (1575, "--subspaces 1 4"),
    "elliptic:5": (7087, "--elliptic 5"),
    "hyperbolic:5": (6975, "--hyperbolic 5"),
    "W(9,2)": (31_479, "--subspaces 1 5"),
    "elliptic:6": (131_700, "--elliptic 6"),
    "hyperbolic:6": (132_391, "--hyperbolic 6"),
    "W(11,2)": (553_140, "--subspaces 1 6"),
}
PEER_SECONDS = 30


def report(qontextium=None, quick=False):
    """Run the benchmarks, and return their tables in Markdown."""
    for points, contexts in ((24, 70), (90, 100)):
        solve_degree(oracles.random_geometry(points, contexts, seed=3), seed=0)
    sections = [_building(quick), _proofs(quick), _upper_bounds(qontextium, quick), _counts(quick)]
    return "\n".join(sections)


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
        "Memory is the most allocated at one time. The baseline lists the lines in Python and "
        "passes them to `Geometry.from_paulis`.",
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
        f"`solve_degree` on {num_cores()} cores with warm caches, and the time that "
        "`verify_certificate` then takes. The file is shuffled and relabelled by a random "
        f"Clifford. The baseline is HiGHS on the integer program, for up to {seconds} s.",
        ["geometry", "from the catalogue", "from a file", "without labels", "baseline"],
        rows,
    )


def _qontextium(binary, arguments, target):
    """Return its best value, and the seconds to that by the clock that starts with its search."""
    options = ["--solver", "heuristic", "--heuristic-iter", "1000000000", "--no-interaction"]
    command = [Path(binary).resolve(), *arguments.split(), *options]
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    best = None
    with subprocess.Popen(command, text=True, errors="replace", **pipes) as process:
        timer = threading.Timer(PEER_SECONDS, process.kill)
        timer.start()
        try:
            for line in process.stdout:
                if found := re.search(r"current Hamming distance : (\d+), ([\d.]+)s", line):
                    best = int(found[1])
                    if best <= target:
                        return best, float(found[2])
        finally:
            timer.cancel()
            process.kill()
    if best is None:
        raise RuntimeError(f"{binary} printed no result. Give Qontextium's compiled main.out.")
    return best, math.inf


def _descent(geometry, seconds):
    """Return the best of steepest descents from random starts."""
    ones = np.ones(len(system_of(geometry).points), dtype=np.int32)
    by_point = sparse.csr_array(
        (ones, system_of(geometry).points, system_of(geometry).offsets)
    ).T.tocsr()
    rng = np.random.default_rng(0)
    best, deadline = geometry.num_contexts, time.perf_counter() + seconds
    while time.perf_counter() < deadline:
        scores = 1 - 2 * system_of(geometry).violations(rng.random(geometry.num_points) < 0.5)
        costs = by_point @ scores
        while costs[point := costs.argmin()] < 0:
            contexts = by_point.indices[by_point.indptr[point] : by_point.indptr[point + 1]]
            members = system_of(geometry).points.reshape(-1, 3)[contexts]
            np.subtract.at(costs, members.ravel(), 2 * np.repeat(scores[contexts], 3))
            scores[contexts] *= -1
        best = min(best, np.count_nonzero(scores < 0))
    return best


def _upper_bounds(qontextium, quick):
    rows = []
    runs = 1 if quick else 5
    for name, (published, arguments) in list(PUBLISHED.items())[: 4 if quick else None]:
        results = [
            solve_degree(geometries.from_name(name), seed=seed, target=published, time_limit=600)
            for seed in range(runs)
        ]
        ours = statistics.median(result.seconds for result in results)
        geometry = geometries.from_name(name)
        values = published, max(result.upper for result in results), _descent(geometry, ours)
        row = [name, *(f"{value:,}" for value in values), duration(ours)]
        if qontextium is not None:
            peers = [_qontextium(qontextium, arguments, published)]
            while len(peers) < runs and peers[0][1] < math.inf:
                peers.append(_qontextium(qontextium, arguments, published))
            theirs = statistics.median(seconds for _, seconds in peers)
            if theirs < math.inf:
                row += [duration(theirs), f"{theirs / ours:.0f}×"]
            else:
                row += [f"{peers[-1][0]:,} after {PEER_SECONDS} s", ""]
        rows.append(row)
    header = ["geometry", "published", "reached", "descent", "time"]
    text = (
        f"The median time of `solve_degree(geometry, target=published)` over {runs} seeds, set-up "
        "included, and the worst value reached. The baseline is the best that steepest descent "
        "from random starts finds in that time, with at least one start."
    )
    if qontextium is not None:
        header += ["Qontextium", "ratio"]
        text += (
            " Qontextium's heuristic is timed to the same value by its own clock, which starts "
            "with its search and counts in hundredths of a second. It always runs nine threads. "
            "Up to five qubits, most of its time goes to an analysis that it runs at each "
            "improvement, so the ratio compares the programs and not their heuristics."
        )
    return section("Published upper bounds", text, header, rows)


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
        "`violation_distribution`, against one NumPy pass per context over the 2^rank states.",
        ["geometry", "rank", "time", "baseline"],
        rows,
    )
