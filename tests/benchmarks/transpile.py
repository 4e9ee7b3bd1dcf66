"""Our gates through ``transpile``, beside what Qiskit and pytket make of the same circuits."""

import gc
import time
from importlib.metadata import version
from math import pi

from pytket import passes
from pytket.extensions.qiskit import qiskit_to_tk, tk_to_qiskit
from pytket.transform import PauliSynthStrat
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import ZGate
from qiskit.transpiler.passes import HLSConfig
from qiskit_ibm_runtime.fake_provider import FakeKingston, FakeMarrakesh

from qiskit_contextuality import geometries, library, schedules
from qiskit_contextuality.synthesis._internal import find_route, plan_diffusion, plan_search
from qiskit_contextuality.transpiler._internal import active_qubits
from tests.benchmarks.tables import duration, section
from tests.transpiler.circuits import between_rotations, lattices, mixed_instance, stock_oracle

SEEDS = range(3)
STAGE = {"init_method": "contextuality"}
RUSTIQ = HLSConfig(PauliEvolution=[("rustiq", {"preserve_order": False, "upto_phase": True})])
GADGET_PASSES = [
    lambda: passes.GreedyPauliSimp(thread_timeout=30),
    lambda: passes.PauliSimp(PauliSynthStrat.Sets),
    passes.OptimisePhaseGadgets,
]


def report(quick=False):
    # The first call loads the kernels.
    transpile(
        library.quasi_grover_circuit(geometries.pentagram(), schedules.fixed_beta(5, 1)),
        FakeKingston(),
        **STAGE,
    )
    return "\n".join([_named(quick), _random(quick), _other_gates(quick)])


def timed(function, *arguments, **options):
    """A call's result and its CPU time, with no network remembered from an earlier call."""
    for remembered in (find_route, plan_diffusion, plan_search):
        remembered.cache_clear()
    gc.collect()
    start = time.process_time()
    return function(*arguments, **options), time.process_time() - start


def best_of_seeds(circuit, backend=None, **options):
    """The compilation with the fewest two-qubit gates, and the longest that any took."""
    options = {"optimization_level": 3} | options
    runs = [timed(transpile, circuit, backend, seed_transpiler=seed, **options) for seed in SEEDS]
    best = min((compiled for compiled, _ in runs), key=QuantumCircuit.num_nonlocal_gates)
    return best, max(seconds for _, seconds in runs)


def _cell(circuit):
    return f"{circuit.num_nonlocal_gates():,} / {circuit.depth():,}"


def with_pytket(stock, backend):
    bare = stock.remove_final_measurements(inplace=False)
    bare = transpile(bare, basis_gates=["cx", "h", "rz", "rx", "x"], optimization_level=0)
    results = []
    for make in GADGET_PASSES:
        circuit = qiskit_to_tk(bare)
        make().apply(circuit)
        passes.FullPeepholeOptimise().apply(circuit)
        results.append(tk_to_qiskit(circuit, perm_warning=False))
    quickly = {"optimization_level": 1, "seed_transpiler": 0}
    best = min(results, key=lambda each: transpile(each, backend, **quickly).num_nonlocal_gates())
    return best_of_seeds(best, backend)[0]


def _stock_search(geometry, schedule):
    """The search in Qiskit's own gates, with the two spare qubits that the paper's has."""
    points = range(geometry.num_points)
    circuit = QuantumCircuit(len(points) + 2, len(points))
    circuit.h(points)
    for beta in schedule.betas:
        circuit.append(stock_oracle(geometry, beta), points)
        circuit.ry(pi / 2, points)
        circuit.append(ZGate().control(len(points) - 1, annotated=True), points)
        circuit.ry(-pi / 2, points)
    circuit.measure(points, points)
    return circuit


def _cases(quick):
    """Yield a title, a backend, our circuit, the same with spare qubits, and the stock one."""
    for name in ("doily",) if quick else ("doily", "eloily", "hyperbolic:3", "W(5,2)"):
        geometry = geometries.from_name(name)
        ours = between_rotations(library.ViolationPhaseGate(geometry, 0.7))
        stock = between_rotations(stock_oracle(geometry, 0.7))
        yield f"one oracle, {name}", FakeKingston(), ours, ours, stock
    for name, queries in [("grid", 1), ("two-spread", 4), ("doily", 7)][: 1 if quick else None]:
        geometry = geometries.from_name(name)
        schedule = schedules.fixed_beta(geometry.num_contexts, queries)
        ours, wide = (
            library.quasi_grover_circuit(geometry, schedule, spare_qubits=spare) for spare in (0, 2)
        )
        title = f"`quasi_grover_circuit`, {name}, {queries}"
        yield title, FakeKingston(), ours, wide, _stock_search(geometry, schedule)
    if not quick:
        grid = geometries.grid()
        ours, wide = (library.grover_circuit(grid, 2, 1, spare_qubits=spare) for spare in (0, 10))
        stock = library.grover_circuit(grid, 2, 1, reference=True)
        yield "`grover_circuit`, grid, 1", FakeMarrakesh(), ours, wide, stock


def _named(quick):
    rows = []
    for title, backend, ours, plain, stock in _cases(quick):
        staged, seconds = best_of_seeds(ours, backend, **STAGE)
        evolves = "PauliEvolution" in stock.count_ops()
        rows.append(
            [
                title,
                _cell(staged),
                len(active_qubits(staged)),
                duration(seconds),
                _cell(best_of_seeds(plain, backend)[0]),
                _cell(best_of_seeds(stock, backend)[0]),
                _cell(best_of_seeds(stock, backend, hls_config=RUSTIQ)[0]) if evolves else "",
                _cell(with_pytket(stock, backend)) if stock.num_qubits < 30 else "not run",
            ]
        )
    return section(
        "Oracles and searches",
        "Two-qubit gates / depth on FakeKingston (FakeMarrakesh for `grover_circuit`, at threshold "
        "2), at level 3, for the best of seeds 0 to 2. The time is the slowest seed's CPU time. An "
        "oracle stands between two layers of `rx`, and a search is named with its queries. Our "
        'stage is `init_method="contextuality"`. Without it, the searches have `spare_qubits` '
        "up to the paper's width. The stock circuits have `PauliEvolutionGate` and a "
        "multi-controlled Z "
        "at that width, or for the threshold search the paper's construction. pytket "
        f"{version('pytket')} takes the stock circuit through the best of `GreedyPauliSimp`, "
        "`PauliSimp` and `OptimisePhaseGadgets`, then `FullPeepholeOptimise`, and Qiskit "
        "routes it. A quick routing at level 1 says which of the three is best.",
        ["circuit", "our stage", "qubits", "time", "ours, plain", "stock", "rustiq", "pytket"],
        rows,
    )


def _random(quick):
    rows = []
    for seed, (points, contexts) in enumerate(
        [(12, 20)] if quick else [(12, 20), (20, 20), (30, 45)]
    ):
        geometry = mixed_instance(points, contexts, seed)
        ours = between_rotations(library.ViolationPhaseGate(geometry, 0.7))
        stock = between_rotations(stock_oracle(geometry, 0.7))
        for name, target in lattices().items():
            calls = ((ours, STAGE), (ours, {}), (stock, {}))
            compiled = (transpile(c, seed_transpiler=0, **target, **how) for c, how in calls)
            rows.append([f"{points} points, {contexts} contexts", name, *map(_cell, compiled)])
    return section(
        "Random oracles on three lattices",
        "Contexts have two to five points. Two-qubit gates / depth at the default level, seed 0.",
        ["instance", "lattice", "our stage", "ours, plain", "`PauliEvolutionGate`"],
        rows,
    )


def _other_gates(quick):
    gates = {
        "DiffusionGate(9)": library.DiffusionGate(9),
        "DiffusionGate(15)": library.DiffusionGate(15),
        "PopcountGate(6)": library.PopcountGate(6),
        "PopcountGate(15)": library.PopcountGate(15),
        "LessEqualGate(6)": library.LessEqualGate(6),
        "LessEqualConstantGate(5, 18)": library.LessEqualConstantGate(5, 18),
        "LessEqualConstantGate(8, 100)": library.LessEqualConstantGate(8, 100),
    }
    rows, backend = [], FakeKingston()
    for name, gate in list(gates.items())[: 1 if quick else None]:
        staged, plain = (
            transpile(between_rotations(gate), backend, seed_transpiler=0, **how)
            for how in (STAGE, {})
        )
        rows.append(
            [f"`{name}`", _cell(staged), len(active_qubits(staged)) - gate.num_qubits, _cell(plain)]
        )
    return section(
        "The other gates",
        "Each between two layers of `rx`, with no spare qubit, on FakeKingston. Two-qubit gates / "
        "depth at the default level, seed 0.",
        ["gate", "our stage", "qubits borrowed", "plain"],
        rows,
    )
