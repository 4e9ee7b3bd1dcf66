"""Depth and two-qubit gates, beside the paper's construction and Qiskit's own blocks."""

from importlib.metadata import version

import numpy as np
from pytket import passes
from pytket.architecture import Architecture
from pytket.extensions.qiskit import qiskit_to_tk, tk_to_qiskit
from qiskit import transpile
from qiskit.circuit.library import IntegerComparatorGate, WeightedSumGate
from qiskit_ibm_runtime.fake_provider import FakeBrisbane, FakeKingston, FakeMarrakesh, FakeTorino

from qiskit_contextuality import Schedule, geometries, library, schedules
from qiskit_contextuality.transpiler import compile_search
from qiskit_contextuality.transpiler._internal import baseline_resources, device_for, resources_of
from tests.benchmarks.tables import duration, section
from tests.benchmarks.transpile import timed
from tests.support import cx_count, holding
from tests.transpiler.circuits import mixed_instance

# Geometry, backend, threshold and queries.
SEARCHES = [
    ("grid", FakeKingston, None, 1),
    ("grid", FakeMarrakesh, 2, 1),
    ("two-spread", FakeKingston, None, 4),
    ("doily", FakeKingston, None, 7),
    ("doily", FakeKingston, 3, 1),
    ("doily", FakeKingston, 3, 3),
    ("W(5,2)", FakeKingston, None, 1),
]


def report(quick=False):
    # The first call loads the kernels.
    compile_search(geometries.pentagram(), FakeKingston(), schedule=schedules.fixed_beta(5, 1))
    searches = _searches(SEARCHES[:1] if quick else SEARCHES)
    return "\n".join([searches, _beside_the_stage(quick), _blocks(quick)])


def _with_pytket(reference, backend):
    circuit = qiskit_to_tk(transpile(reference, basis_gates=["u", "cx"], optimization_level=1))
    passes.FullPeepholeOptimise().apply(circuit)
    by_qiskit = baseline_resources(tk_to_qiskit(circuit, replace_implicit_swaps=True), backend)
    couplings = device_for(backend, None).graph.edges
    passes.DefaultMappingPass(Architecture(couplings)).apply(circuit)
    passes.FullPeepholeOptimise(allow_swaps=False).apply(circuit)
    routed = tk_to_qiskit(circuit, perm_warning=False)
    layout = [routed.find_bit(qubit).registers[0][1] for qubit in routed.qubits]
    translated = transpile(
        routed, backend, initial_layout=layout, optimization_level=2, seed_transpiler=0
    )
    return min(by_qiskit, resources_of(translated, backend), key=lambda cost: cost.two_qubit_gates)


def _cell(cost):
    return (
        f"{cost.width} / {cost.depth:,} / {cost.two_qubit_gates:,} / {cost.estimated_fidelity:.2f}"
    )


def _searches(cases):
    rows = []
    for name, make, threshold, queries in cases:
        geometry, backend = geometries.from_name(name), make()
        # The paper's counter for the doily has thousands of multi-controlled gates.
        routes = threshold is None or geometry.num_contexts < 10
        if threshold is None:
            search = {"schedule": schedules.fixed_beta(geometry.num_contexts, queries)}
            reference = library.quasi_grover_circuit(geometry, **search, reference=True)
        else:
            search = {"threshold": threshold, "queries": queries}
            reference = routes and library.grover_circuit(geometry, **search, reference=True)
        ours, seconds = timed(
            compile_search, geometry, backend, max_qubits=backend.num_qubits, **search
        )
        oracle = "phases" if threshold is None else f"threshold {threshold}"
        rows.append(
            [
                f"{name}, {oracle}",
                queries,
                make.__name__,
                _cell(resources_of(ours.circuit, backend)),
                duration(seconds),
                _cell(baseline_resources(reference, backend)) if routes else "not run",
                _cell(_with_pytket(reference, backend))
                if routes and geometry.rank < 20
                else "not run",
            ]
        )
    return section(
        "Searches on heavy-hex devices",
        "Each cell is width / depth / two-qubit gates / estimated fidelity, after routing and "
        "without delays. Ours is `compile_search` on the whole device, as a pinned experiment "
        "submits it. The paper's construction has the same number of queries, and gets the best "
        f"of three seeds at Qiskit's level 3. With pytket {version('pytket')} it first gets "
        "`FullPeepholeOptimise`, and then the better of pytket's routing and Qiskit's.",
        ["search", "queries", "backend", "ours", "CPU time", "paper, Qiskit", "paper, pytket"],
        rows,
    )


def _beside_the_stage(quick):
    rows, two = [], Schedule([0.6, 1.1], [-0.7, -0.4])
    for method in ("quasi_grover", "grover", "qaoa"):
        ratios = []
        for seed in range(1 if quick else 9):
            backend = (FakeKingston, FakeTorino, FakeBrisbane)[seed % 3]()
            geometry = mixed_instance(5 + seed // 2, 6 + seed, seed)
            if method == "grover":
                circuit, pin = (
                    library.grover_circuit(geometry, 2, 1),
                    {"threshold": 2, "queries": 1},
                )
            else:
                build = library.qaoa_circuit if method == "qaoa" else library.quasi_grover_circuit
                circuit, pin = build(geometry, two), {"schedule": two}
            ours = compile_search(geometry, backend, method=method, **pin).num_two_qubit_gates
            staged = transpile(circuit, backend, init_method="contextuality", seed_transpiler=0)
            ratios.append(ours / staged.num_nonlocal_gates())
        rows.append([f"`{method}`", f"{np.mean(ratios):.2f}", f"{max(ratios):.2f}"])
    return section(
        "The experiment beside the stage",
        "The two-qubit gates of `compile_search` over those of the library's circuit through "
        '`init_method="contextuality"`, both with their defaults, for 9 random instances of 5 '
        "to 9 points and 6 to 14 contexts, on FakeKingston, FakeTorino and FakeBrisbane in turn.",
        ["method", "mean", "largest"],
        rows,
    )


def _blocks(quick):
    def cost(gate, spare=0, **options):
        return cx_count(holding(gate, spare), optimization_level=2, **options)

    rows = []
    for n in (6,) if quick else (6, 10, 15, 45):
        theirs = cost(WeightedSumGate(n), spare=n.bit_length() + 1)
        rows.append(
            [
                f"`PopcountGate({n})`",
                cost(library.PopcountGate(n)),
                f"{theirs:,} (`WeightedSumGate`, with ancillas)",
            ]
        )
    for n in (3,) if quick else (3, 4, 5, 6):
        ours = max(cost(library.LessEqualConstantGate(n, value)) for value in range(2**n))
        theirs = max(
            cost(IntegerComparatorGate(n, value + 1, geq=False)) for value in range(2**n - 1)
        )
        rows.append(
            [
                f"`LessEqualConstantGate({n}, ·)`, worst constant",
                ours,
                f"{theirs:,} (`IntegerComparatorGate`)",
            ]
        )
    rows += [[f"`LessEqualGate({n})`", cost(library.LessEqualGate(n)), ""] for n in (4, 16)]
    return section(
        "Gates on fully connected qubits",
        "CX gates at optimization level 2. Ours have no ancilla.",
        ["gate", "ours", "Qiskit's nearest"],
        rows,
    )
