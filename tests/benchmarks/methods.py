"""Grover, quasi-Grover and QAOA side by side, and QAOA's rehearsal beside Aer."""

import math
import warnings
from itertools import islice
from pathlib import Path

import numpy as np
from qiskit_aer.primitives import SamplerV2 as AerSampler
from qiskit_ibm_runtime.fake_provider import FakeKingston

from qiskit_contextuality import (
    ContextualityDegreeExperiment,
    LevelSampler,
    Schedule,
    geometries,
)
from qiskit_contextuality._execution._internal import scheduled
from qiskit_contextuality.classical import violation_distribution
from qiskit_contextuality.primitives._internal import noisy_simulator, rehearse
from qiskit_contextuality.schedules._evolution import normalized, target_levels
from qiskit_contextuality.schedules._optimizer import greedy_payoffs
from qiskit_contextuality.transpiler import compile_search
from tests.benchmarks.tables import duration, section, timed
from tests.experiments.doubles import quiet, results
from tests.geometry.oracles import brute_force_degree, random_geometry

PICTURE = Path(__file__).parents[2] / "docs" / "images" / "doily.png"
NAMES = ["grid", "two-spread", "doily", "eloily"]
METHODS = ["grover", "quasi_grover", "qaoa"]
# Aer is not asked for noisy shots of more qubits than this: each would take a second or more.
WIDEST_FOR_AER = 12
SIZES = [(2, 3), (2, 3, 4), (3, 4, 5), (1, 2, 3, 4, 5)]
LAYERS = (1, 2, 3, 4, 6)


def report(quick=False):
    backend, names = FakeKingston(), NAMES[: 1 if quick else None]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "No signal is predicted")
        tables = [
            _under_noise(backend, names),
            _without_noise(backend, names),
            _random_instances(range(12, 14 if quick else 23)),
            _rehearsal(backend, quick),
        ]
    return "\n".join(tables)


def finished_run(geometry, *where, **options):
    experiment = quiet(ContextualityDegreeExperiment(geometry, **{"seed": 1} | options))
    return experiment.run(*where).block_for_results()


def _share(value):
    digits = 3 if value.n > 0.05 else 4
    return f"{value.n:.{digits}f} ± {value.s:.{digits}f}"


def _under_noise(backend, names):
    rows = []
    for name in names:
        geometry = geometries.from_name(name)
        for method in METHODS:
            cost = ContextualityDegreeExperiment(geometry, method=method).dry_run(backend)
            row = [name, f"`{method}`", cost.width, f"{cost.num_two_qubit_gates:,}"]
            if method != "qaoa" and (cost.width > WIDEST_FOR_AER or not cost.signal_expected):
                predicted = [f"({cost.predicted:.2g})", f"({cost.baseline:.2g})"]
                rows.append([*row, *predicted, "", ""])
                continue
            data = finished_run(geometry, backend, method=method)
            found = results(data)
            success, control = (found[f"{a}_probability"]["value"] for a in ("success", "control"))
            until = cost.num_two_qubit_gates / success.n if success.n else math.inf
            rows.append(
                [*row, _share(success), _share(control), f"{until:,.0f}", len(data.job_ids)]
            )
    return section(
        "Under noise",
        "`ContextualityDegreeExperiment(geometry, method=..., seed=1).run(FakeKingston())`: blind, "
        "with default shots and idle noise. Qubits and gates are the dry run's. Figures in "
        "brackets are its predictions, where it expects no signal or is too wide for Aer. The "
        "gates until an optimum are those of a shot, divided by its success. Chance finds the "
        "optima of the three small geometries with no gate at all, about as often as the control.",
        [
            *("geometry", "method", "qubits", "two-qubit gates", "success", "control"),
            *("gates until an optimum", "jobs"),
        ],
        rows,
    )


def _ideal_successes(geometry, method):
    """Yield numbers of queries, each with its success."""
    shares = normalized(violation_distribution(geometry))
    degree = int(np.flatnonzero(shares)[0])
    optimal = target_levels(shares, degree)
    most = int(1 / shares[optimal].sum() ** 0.5) + 1
    if method == "grover":
        angle = math.asin(shares[degree] ** 0.5)
        # A mirror is no marked level, but it is a success.
        lucky = (shares[optimal].sum() - shares[degree]) / (1 - shares[degree])
        for queries in range(1, 2 * most):
            marked = math.sin((2 * queries + 1) * angle) ** 2
            yield queries, marked + lucky * (1 - marked)
    elif method == "quasi_grover":
        yield from enumerate(islice(greedy_payoffs(shares, shares * optimal), 2 * most), start=1)
    else:
        for layers in LAYERS:
            data = finished_run(
                geometry, None, LevelSampler(), method=method, queries=layers, shots=16_384
            )
            yield layers, results(data)["success_probability"]["value"].n


def _gates(geometry, backend, method, queries):
    pins = {
        "grover": {"threshold": geometry.num_contexts // 3, "queries": queries},
        "quasi_grover": {"schedule": Schedule([0.5] * queries)},
        "qaoa": {"queries": queries},
    }
    return compile_search(geometry, backend, method=method, **pins[method]).num_two_qubit_gates


def _without_noise(backend, names):
    rows = []
    for name in names:
        geometry, cells = geometries.from_name(name), []
        for method in METHODS:
            one, two = (_gates(geometry, backend, method, queries) for queries in (1, 2))
            gates, queries = min(
                ((one + (two - one) * (queries - 1)) / success, queries)
                for queries, success in _ideal_successes(geometry, method)
            )
            cells.append(f"{gates:,.0f} ({queries})")
        rows.append([name, *cells])
    return section(
        "Two-qubit gates until an optimum is first seen, without noise",
        "The gates of a shot on FakeKingston's couplings, divided by its success, at the number of "
        "queries (in brackets) that makes this least. Gates are extrapolated from one and two "
        "queries. The paper's two methods are told the exact distribution. QAOA has the angles of "
        "its blind rule.",
        ["geometry", *(f"`{method}`" for method in METHODS)],
        rows,
    )


def _random_instances(ranks):
    rows = []
    for rank in ranks:
        solved, successes, jobs = 0, [], []
        for index, sizes in enumerate(SIZES):
            contexts = round(rank * (1.5 + (index + rank) % len(SIZES) / 2))
            seeds = range(10**6 * rank + 1000 * index, 10**9)
            drawn = (random_geometry(rank, contexts, seed, sizes) for seed in seeds)
            geometry = next(each for each in drawn if each.rank == rank)
            data = finished_run(geometry, None, LevelSampler(), method="qaoa")
            found = results(data)
            solved += found["degree"]["value"] == brute_force_degree(geometry)
            successes.append(found["success_probability"]["value"].n)
            jobs.append(len(data.job_ids))
        spread = f"{min(successes):.3f} to {max(successes):.3f}"
        rows.append([rank, f"{solved} of {len(SIZES)}", spread, f"{min(jobs)} to {max(jobs)}"])
    return section(
        "QAOA on random instances, without noise",
        "The experiment on `LevelSampler` with its defaults, checked by enumeration. Instances "
        "have 1.5 to 3 times as many contexts as their rank, of mixed sizes from 1 to 5. None was "
        "used in training.",
        ["rank", "degree found", "success", "jobs"],
        rows,
    )


def _rehearsal(backend, quick):
    # Each case has its layers, and the shots of Aer and of the trajectories.
    cases = (
        {"grid": (2, 4096, 4096)} if quick else {"doily": (3, 4096, 4096), "eloily": (2, 2, 1024)}
    )
    rows = []
    for name, (layers, few, many) in cases.items():
        geometry = geometries.from_name(name)
        search = compile_search(geometry, backend, method="qaoa", queries=layers)
        circuits = scheduled([search.circuit], backend.target, decouple=False)
        aer = AerSampler.from_backend(noisy_simulator(backend, circuits), seed=1)
        rehearse(backend, circuits, 1, 1).result()
        runs = [
            (few, *timed(_counts, aer.run, circuits, shots=few)),
            (many, *timed(_counts, rehearse, backend, circuits, many, 1)),
        ]
        paces = [seconds / shots for shots, _, seconds in runs]
        samples = [_levels(geometry, search, counts) for _, counts, _ in runs]
        # Two shots say next to nothing of their own spread.
        spread = np.concatenate(samples).std(ddof=1)
        levels = [f"{each.mean():.2f} ± {spread / math.sqrt(len(each)):.2f}" for each in samples]
        speed = [*map(duration, paces), f"{paces[0] / paces[1]:,.0f}×"]
        rows.append([name, search.width, layers, f"{few:,} and {many:,}", *speed, *levels])
    return section(
        "The rehearsal beside Aer",
        "One scheduled QAOA circuit under FakeKingston's noise, on all cores, with the kernels "
        "already compiled. Aer has its default method, and the noise of the qubits in use. Both "
        "error bars come from the spread of all the shots.",
        [
            *("geometry", "qubits", "layers", "shots", "Aer, a shot", "trajectories, a shot"),
            *("faster by", "mean ℓ, Aer", "mean ℓ, trajectories"),
        ],
        rows,
    )


def _counts(start, *arguments, **options):
    return start(*arguments, **options).result()[0].join_data().get_counts()


def _levels(geometry, search, counts):
    levels = [geometry.num_violated(search.assignment(bits)) for bits in counts]
    return np.repeat(levels, list(counts.values()))
