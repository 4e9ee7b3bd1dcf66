"""QAOA's mean level: its prediction beside simulations, and searches at a device's full width."""

import math
import time
import warnings

from qiskit_aer import AerSimulator
from qiskit_ibm_runtime.fake_provider import FakeKingston

from qiskit_contextuality import ContextualityDegreeExperiment, geometries
from qiskit_contextuality.transpiler import compile_search
from tests.benchmarks.tables import duration, section
from tests.experiments.broken import Dead
from tests.experiments.doubles import Device, quiet, results
from tests.instances import instance_of_rank, ladder, noisy_chain

MPS = "matrix product states"


def report(quick=False):
    kingston = FakeKingston()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        tables = [_predictions(kingston, quick)]
        if not quick:
            tables += [_whole_runs(kingston), _full_width(kingston)]
    return "\n".join(tables)


def _search(geometry, **options):
    return quiet(ContextualityDegreeExperiment(geometry, seed=1, **options))


def _cpu_timed(function, *arguments, **options):
    start = time.process_time()
    return function(*arguments, **options), time.process_time() - start


def _exact_mps():
    return AerSimulator(method="matrix_product_state")


def _predicted(estimate):
    mark = f" ({estimate.mean_level_caveat})" if estimate.mean_level_caveat else ""
    error = max(estimate.predicted_mean_level_error, 0.01)
    return f"{estimate.predicted_mean_level:.2f} ± {error:.2f}{mark}"


def _measured(value):
    return f"{value.n:.2f} ± {value.s:.2f}"


def _cases(kingston):
    """Yield the name, the geometry, the simulator's name and itself, the layers and the shots."""
    for layers in (1, 2, 3):
        yield "doily", geometries.doily(), "FakeKingston", kingston, layers, 4096
    for layers in (1, 2):
        yield "eloily", geometries.eloily(), "FakeKingston", kingston, layers, 256
    yield "ladder of 18", ladder(9, 0), "FakeKingston", kingston, 3, 1024
    yield "random", instance_of_rank(25, 1), "FakeKingston", kingston, 1, 64
    for layers in (1, 2, 3):
        yield "ladder of 60", ladder(30, 0), MPS, _exact_mps(), layers, 1024
    yield "ladder of 50", ladder(25, 0), f"{MPS}, noisy", noisy_chain(50), 1, 256


def _predictions(kingston, quick):
    rows = []
    for name, geometry, place, backend, layers, shots in _cases(kingston):
        search = _search(geometry, method="qaoa", queries=layers, shots=shots)
        estimate = search.dry_run(backend)
        found = results(search.run(backend))["mean_level"]
        error = math.hypot(found["value"].s, estimate.predicted_mean_level_error)
        distance = (estimate.predicted_mean_level - found["value"].n) / error
        setting = [name, geometry.rank, place, layers, f"{shots:,}", f"{found['chance']:g}"]
        rows.append([*setting, _predicted(estimate), _measured(found["value"]), f"{distance:+.1f}"])
        if quick:
            break
    return section(
        "Predictions beside simulations",
        "`dry_run(backend).predicted_mean_level`, beside the `mean_level` of `run(backend)`, for a "
        "pinned number of layers. The last column is their difference, in standard errors. A "
        "ladder is a spin glass with random signs. The noisy matrix product states have Aer's "
        "gate and readout errors for a made-up line of qubits. Where light cones would be "
        "truncated, as for two layers on the eloily, a dry run of up to rank 25 simulates the "
        "whole state instead.",
        [
            *("instance", "rank", "simulator", "layers", "shots", "chance"),
            *("predicted", "simulated", "difference"),
        ],
        rows,
    )


def _whole_runs(kingston):
    cases = [
        (ladder(25, 0), MPS, [_exact_mps()]),
        (ladder(30, 1), MPS, [_exact_mps()]),
        (ladder(25, 0), "fair coins, for FakeKingston's circuits", [Device(kingston), Dead(1)]),
    ]
    rows = []
    for geometry, place, where in cases:
        data = _search(geometry).run(*where)
        found = results(data)
        mean = found["mean_level"]
        outcome = ["yes" if mean["significant"] else "no", len(data.job_ids)]
        outcome.append(f"`{found['degree']['stop_reason']}`")
        rows.append(
            [geometry.num_points, place, mean["chance"], _measured(mean["value"]), *outcome]
        )
    return section(
        "Whole runs",
        "Ladders, with default options.",
        ["points", "shots from", "chance", "mean level", "significant", "jobs", "stop reason"],
        rows,
    )


def _full_width(kingston):
    # The earlier tables have loaded the compiler's kernels.
    geometry = geometries.from_name("W(5,2)")
    estimate, seconds = _cpu_timed(_search(geometry).dry_run, kingston)
    _, compiling = _cpu_timed(compile_search, geometry, kingston, method="qaoa", queries=1, seed=1)
    row = ["W(5,2)", estimate.width, f"{estimate.num_two_qubit_gates:,}", estimate.depth]
    row += [geometry.num_contexts / 2, _predicted(estimate), f"{estimate.expected_jobs:.0f}"]
    return section(
        "Too wide to simulate",
        "The dry run on FakeKingston, with default options. **This is a prediction, and nothing "
        "was run.** Its CPU time stands beside that of one `compile_search` of one layer.",
        [
            *("geometry", "qubits", "two-qubit gates", "depth", "chance", "predicted mean level"),
            *("expected jobs", "dry run", "compiling once"),
        ],
        [[*row, duration(seconds), duration(compiling)]],
    )
