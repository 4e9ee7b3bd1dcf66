"""Rehearsals on Stim beside Aer, and the estimated time of matrix product states."""

import time
import warnings

import numpy as np
import rustworkx as rx
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime.fake_provider import FakeGuadalupeV2, FakeKingston

from qiskit_contextuality import (
    ContextualityDegreeExperiment,
    ContextualityInequalityExperiment,
    Geometry,
    geometries,
)
from tests.benchmarks.tables import duration, section


def report(quick=False):
    warnings.filterwarnings("ignore", "No signal")
    return "\n".join([_beside_aer(quick), _matrix_product_states(quick)])


def _finished(experiment, backend):
    """Return a run's data, and the processor time of all its threads."""
    experiment.analysis.set_options(plot=False)
    start = time.process_time()
    data = experiment.run(backend).block_for_results()
    return data, time.process_time() - start


def _beside_aer(quick):
    old, new = FakeGuadalupeV2(), FakeKingston()
    _finished(ContextualityInequalityExperiment(geometries.grid(), shots=8), old)
    cases = [(old, "grid"), (old, "eloily"), (new, "grid"), (new, "eloily")]
    rows = []
    for device, name in cases[:1] if quick else cases:
        experiment = ContextualityInequalityExperiment(geometries.from_name(name), seed=1)
        row = [device.name, name]
        for backend in (AerSimulator.from_backend(device), device):
            data, seconds = _finished(experiment, backend)
            chi = data.analysis_results("chi", dataframe=True).iloc[0].value
            row += [f"{chi.n:.2f} ± {chi.s:.2f}", duration(seconds)]
        rows.append(row)
    return section(
        "The contextuality test on Stim and on Aer",
        "Whole runs with default options, in processor time. "
        "The baseline is `run(AerSimulator.from_backend(device))`, and the rehearsal is "
        "`run(device)`. Only the rehearsal holds the decoupling pulses, and their errors. It also "
        "[lets a waiting qubit decay from 0](../../how-to/rehearse.md#the-simulators), which "
        "matters on an old device with slow readout, such as Guadalupe.",
        ["device", "geometry", "χ on Aer", "time", "χ in the rehearsal", "time"],
        rows,
    )


def _matrix_product_states(quick):
    simulator = AerSimulator(method="matrix_product_state")
    rng = np.random.default_rng(1)
    cases = [(25, 2, 1)] if quick else [(50, 1, 3), (25, 2, 1), (25, 2, 2), (17, 3, 1), (15, 4, 1)]
    rows = []
    for length, width, layers in cases:
        edges = list(rx.generators.grid_graph(length, width).edge_list())
        geometry = Geometry(edges, rng.choice([-1, 1], len(edges)).tolist())
        experiment = ContextualityDegreeExperiment(
            geometry, method="qaoa", queries=layers, max_rounds=1, seed=1
        )
        estimate = experiment.dry_run(simulator).simulation_seconds
        _, seconds = _finished(experiment, simulator)
        rows.append([f"{length} × {width}", layers, duration(estimate), duration(seconds)])
    return section(
        "The estimated time of matrix product states",
        "One round of QAOA for a spin glass on a strip, on "
        '`AerSimulator(method="matrix_product_state")`. The estimate is the dry run\'s '
        "`simulation_seconds`, and the run's processor time includes its analysis.",
        ["points", "layers", "estimate", "run"],
        rows,
    )
