"""Circuits with no gate of ours, through our stage, stock Qiskit and three rivals."""

import math
from importlib.metadata import version
from itertools import combinations

import numpy as np
import rustworkx
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import library
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import LieTrotter, synth_qft_full
from qiskit.transpiler import CouplingMap, PassManager
from qiskit.transpiler.passes.routing import commuting_2q_gate_routing as commuting
from qiskit_ibm_runtime.fake_provider import FakeKingston
from scipy.optimize import quadratic_assignment

from qiskit_contextuality.transpiler._internal import Usage, device_for
from tests.benchmarks.tables import duration, section
from tests.benchmarks.transpile import RUSTIQ, STAGE, timed, with_pytket
from tests.transpiler import costs
from tests.transpiler.spellings import SPELLINGS, own_couplings, scale_free_qaoa

ANGLES = [0.3, 0.5, 0.7, 0.2]
COSTS = {
    "Max-Cut, 3-regular, 20 nodes": lambda: costs.max_cut(20),
    "the same, 60 nodes": lambda: costs.max_cut(60),
    "the same, 150 nodes": lambda: costs.max_cut(150),
    "all pairs of 24, weighted": lambda: costs.all_pairs(24),
    "LABS, 12 bits": lambda: costs.labs(12),
    "3-SAT, 16 variables, 60 clauses": lambda: costs.three_sat(16, 60),
    "a chain of 40": lambda: costs.operator({(i, i + 1): 1 for i in range(39)}, 40),
}


KEY = (
    "Each cell is two-qubit gates / their depth / estimated error / CPU time, on FakeKingston with "
    "seed 0. The estimated error is $-\\ln F$, where $F$ is the chance of no error in any gate, "
    "readout or wait, by the backend's calibration. It compares circuits, and is no measurement. "
    "It is `inf` if a circuit uses a gate that the calibration marks as dead. "
    "Unless a table says otherwise, the optimization level is the default, 2.\n"
)


def report(quick=False):
    backend = FakeKingston()
    # The first call loads the kernels.
    transpile(costs.qaoa(costs.max_cut(8)), backend, **STAGE)
    tables = (_qaoa, _rivals, _spellings, _qiskits_gates, _native_rzz, _little_to_gain)
    return "\n".join([KEY, *(table(backend, quick) for table in tables)])


def _cell(circuit, seconds, backend):
    device = device_for(backend, None)
    error = Usage().add(circuit, device).estimated_error(device)
    gates, depth = circuit.num_nonlocal_gates(), costs.two_qubit_depth(circuit)
    return f"{gates:,} / {depth:,} / {error:.3g} / {duration(seconds)}"


def _beside_stock(title, text, circuits, backend, quick):
    rows = []
    for name, circuit in list(circuits.items())[: 1 if quick else None]:
        ours, our_time = timed(transpile, circuit, backend, seed_transpiler=0, **STAGE)
        stock, stock_time = timed(transpile, circuit, backend, seed_transpiler=0)
        rows.append(
            [
                name,
                _cell(ours, our_time, backend),
                _cell(stock, stock_time, backend),
                f"{ours.num_nonlocal_gates() / stock.num_nonlocal_gates():.2f}",
                f"{our_time / stock_time:.1f}",
            ]
        )
    header = ["circuit", "our stage", "stock", "gates over stock's", "time over stock's"]
    return section(title, text, header, rows)


def _qaoa(backend, quick):
    circuits = {name: costs.qaoa(make()).assign_parameters(ANGLES) for name, make in COSTS.items()}
    fitting = costs.qaoa(own_couplings(backend, 127)).assign_parameters(ANGLES)
    circuits["the device's own couplings, 127 qubits"] = fitting
    circuits["Max-Cut, 20 nodes, 30 unbound layers"] = costs.qaoa(costs.max_cut(20), 30)
    text = "`qaoa_ansatz`, measured. But for the last row it has two layers, with bound angles."
    return _beside_stock("QAOA", text, circuits, backend, quick)


def _with_swap_strategy(cost, backend):
    """One layer routed on a line, from the best of some placements, and then the same backwards."""
    size, pairs = cost.num_qubits, cost.to_sparse_list()
    line = device_for(backend, None).graph.line(size)
    if line is None or any(len(qubits) != 2 for _, qubits, _ in pairs):
        return None
    strategy, joined = commuting.SwapStrategy.from_line(range(size)), np.zeros((size, size))
    for _, (a, b), _ in pairs:
        joined[a, b] = joined[b, a] = 1
    waits = 1.3 ** np.array(strategy.distance_matrix)
    options = ({"rng": np.random.default_rng(seed), "P0": "randomized"} for seed in range(20))
    found = (quadratic_assignment(joined, waits, options=each) for each in options)
    places = min(
        [*(each.col_ind for each in found), np.arange(size)],
        key=lambda at: (joined * waits[at][:, at]).sum(),
    )
    terms = [(letters, places[qubits].tolist(), weight) for letters, qubits, weight in pairs]
    layer = QuantumCircuit(size)
    layer.append(
        library.PauliEvolutionGate(SparsePauliOp.from_sparse_list(terms, size), 0.3), range(size)
    )
    colours = {(i, i + 1): i % 2 for i in range(size - 1)}
    router = commuting.Commuting2qGateRouter(strategy, colours)
    routed = PassManager([commuting.FindCommutingPauliEvolutions(), router]).run(layer)
    routed = transpile(routed, basis_gates=["cx", "rz"], optimization_level=0)
    circuit = QuantumCircuit(size)
    circuit.h(circuit.qubits)
    for part in (routed, routed.reverse_ops()):
        circuit.compose(part, inplace=True)
        circuit.rx(0.4, circuit.qubits)
    circuit.measure_all()
    return transpile(
        circuit,
        backend,
        initial_layout=line,
        routing_method="none",
        optimization_level=3,
        seed_transpiler=0,
    )


def _rivals(backend, quick):
    def at_level_3(circuit, **options):
        options |= {"optimization_level": 3, "seed_transpiler": 0}
        return _cell(*timed(transpile, circuit, backend, **options), backend)

    rows = []
    for title, make in list(COSTS.items())[: 1 if quick else None]:
        cost = make()
        circuit = costs.qaoa(cost).assign_parameters(ANGLES)
        # rustiq needs the evolutions as gates.
        whole = costs.qaoa(cost, flatten=False).assign_parameters(ANGLES)
        swapped, seconds = timed(_with_swap_strategy, cost, backend)
        is_small = cost.num_qubits < 100
        rows.append(
            [
                title,
                at_level_3(circuit, **STAGE),
                at_level_3(circuit),
                "does not apply" if swapped is None else _cell(swapped, seconds, backend),
                at_level_3(whole, hls_config=RUSTIQ) if is_small else "not run",
                _cell(*timed(with_pytket, circuit, backend), backend) if is_small else "not run",
            ]
        )
    return section(
        "Beside the rivals, at level 3",
        "The swap strategy is `Commuting2qGateRouter` on a line of the device, from the best of 20 "
        "placements by quadratic assignment, with the second layer run backwards. It takes only "
        "pairs, and needs a line of that length. rustiq may reorder the terms. pytket "
        f"{version('pytket')} is run as for [our gates](transpile.md), and its time is that of "
        "all its tries. Its circuits have no measurements, so their errors leave out the readout.",
        ["cost function", "our stage", "stock", "swap strategy", "rustiq", "pytket"],
        rows,
    )


def _spellings(backend, quick):
    ansatz = library.qaoa_ansatz(costs.max_cut(20), 2).assign_parameters(ANGLES)
    circuits = {f"Max-Cut, {name}": respell(ansatz) for name, respell in SPELLINGS.items()}
    for size in (14, 24, 40, 100):
        circuits[f"Barabási–Albert graph, {size} nodes"] = scale_free_qaoa(size)
    text = (
        "The first rows are one unitary, two layers on 20 nodes, in several spellings. The last "
        "are three layers in the style of Benchpress's QAOA files: each pair is `cx`, `rz`, `cx`, "
        "and independent gates are listed in a random order. None is measured."
    )
    return _beside_stock("Other spellings", text, circuits, backend, quick)


def _between_hadamards(gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.h(circuit.qubits)
    circuit.compose(gate, inplace=True)
    circuit.h(circuit.qubits)
    return circuit


def _qiskits_gates(backend, quick):
    formula = "(a | b | ~c) & (~a | c | d) & (b | ~d | e) & (~b | ~e | f) & (a | ~f | g)"
    phases = np.exp(1j * np.random.default_rng(0).uniform(0, math.tau, 2**7))
    graph = rustworkx.adjacency_matrix(rustworkx.undirected_gnp_random_graph(16, 0.3, seed=0))
    lattice = dict.fromkeys(rustworkx.generators.grid_graph(4, 4).edge_list(), 1)
    field = SparsePauliOp.from_sparse_list([("X", [qubit], 0.7) for qubit in range(16)], 16)
    ising = costs.operator(lattice, 16) + field
    toffolis = QuantumCircuit(9)
    for controls in combinations(range(8), 2):
        if sum(controls) % 3 == 0:
            toffolis.ccx(*controls, 8)
    circuits = {
        "`PhaseOracleGate`, 7 variables": _between_hadamards(library.PhaseOracleGate(formula)),
        "`DiagonalGate`, 7 qubits": _between_hadamards(library.DiagonalGate(phases)),
        "`GraphStateGate`, 16 qubits": QuantumCircuit(16).compose(library.GraphStateGate(graph)),
        "4 Trotter steps of a 4 × 4 Ising model": QuantumCircuit(16).compose(
            library.PauliEvolutionGate(ising, 1, synthesis=LieTrotter(reps=4))
        ),
        f"{toffolis.size()} Toffolis on one target": toffolis,
        "`synth_qft_full(24)`": synth_qft_full(24),
        '`n_local(12, "ry", "cz", "full", reps=2)`': library.n_local(
            12, "ry", "cz", "full", reps=2
        ),
        "`zz_feature_map(12, reps=2)`, unbound": library.zz_feature_map(12, reps=2),
    }
    text = "The first two stand between layers of Hadamards. None is measured."
    return _beside_stock("Qiskit's own diagonal gates", text, circuits, backend, quick)


def _native_rzz(backend, quick):
    rows = []
    couplings = CouplingMap.from_heavy_hex(7)
    for title in ("Max-Cut, 3-regular, 20 nodes", "the same, 60 nodes")[: 1 if quick else None]:
        circuit = costs.qaoa(COSTS[title]()).assign_parameters(ANGLES)
        row = [title]
        for options in (STAGE, {}):
            for more in (["rzz", "rx"], []):
                target = {"coupling_map": couplings, "basis_gates": ["cz", "rz", "sx", "x", *more]}
                compiled = transpile(circuit, seed_transpiler=0, **target, **options)
                row.append(f"{compiled.num_nonlocal_gates():,} / {costs.two_qubit_depth(compiled)}")
        rows.append(row)
    return section(
        "With a native rzz",
        "Two layers of QAOA on a heavy-hex map of 115 qubits without calibration. Each cell is "
        "two-qubit gates / their depth.",
        ["cost function", "ours with `rzz`", "ours without", "stock with `rzz`", "stock without"],
        rows,
    )


def _little_to_gain(backend, quick):
    chain = QuantumCircuit(60)
    for _ in range(10):
        for first in (*range(0, 59, 2), *range(1, 59, 2)):
            chain.rzz(0.3, first, first + 1)
        chain.rx(0.4, chain.qubits)
    circuits = {
        "`efficient_su2(100, reps=20)`": library.efficient_su2(100, reps=20),
        "`quantum_volume(20)`": library.quantum_volume(20, seed=1),
        "10 Trotter steps on a chain of 60, in the best order": chain,
        "`FullAdderGate(8)`, opened": library.FullAdderGate(8).definition.decompose(),
    }
    text = "These have no diagonal block, small ones only, or ones that are already at their best."
    return _beside_stock("Circuits with little to gain", text, circuits, backend, quick)
