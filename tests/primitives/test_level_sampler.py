import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.primitives import BaseSamplerV2
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator
from scipy.stats import chi2_contingency, chisquare

from qiskit_contextuality import LevelSampler, Schedule, geometries, schedules
from qiskit_contextuality.classical import violation_distribution
from qiskit_contextuality.library import (
    DiffusionGate,
    ViolationPhaseGate,
    grover_circuit,
    qaoa_circuit,
    quasi_grover_circuit,
)
from tests.geometry.oracles import random_geometry
from tests.support import all_levels, lowered

GRID = geometries.grid()


def sample(circuit, shots, seed=1):
    return LevelSampler(seed=seed).run([circuit], shots=shots).result()[0].join_data()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "build",
    [
        lambda geometry: quasi_grover_circuit(geometry, Schedule([0.7, -1.1], [2.0, 3.0])),
        lambda geometry: grover_circuit(geometry, 1, 1),
    ],
)
def test_agrees_with_aer_on_every_bitstring(build, seed):
    circuit = build(random_geometry(6, 4 + seed, seed, sizes=(2, 3)))
    ours = sample(circuit, 20_000).get_counts()
    aer = AerSimulator().run(lowered(circuit), shots=20_000, seed_simulator=1).result().get_counts()
    table = [[counts.get(key, 0) for key in sorted({*ours, *aer})] for counts in (ours, aer)]
    assert chi2_contingency(table).pvalue > 1e-3


def test_hundreds_of_queries_on_the_eloily():
    eloily = geometries.eloily()
    schedule = schedules.design(violation_distribution(eloily), 9, 140)
    bits = sample(quasi_grover_circuit(eloily, schedule), 200).to_bool_array(order="little")
    assert sum(eloily.num_violated(1 - 2 * row) in (9, 36) for row in bits) >= 198


def test_parameters_qubit_order_and_registers():
    order = [4, 0, 8, 2, 6, 1, 3, 7, 5]
    circuit = QuantumCircuit(10, metadata={"tag": 1})
    circuit.h(order)
    circuit.append(ViolationPhaseGate(GRID, Parameter("β")), order)
    circuit.append(DiffusionGate(9), range(9))
    circuit.measure_all()
    [result] = LevelSampler(seed=1).run([(circuit, [[0.0], [0.955]])], shots=1000).result()
    bits = result.data.meas.to_bool_array(order="little")
    levels = all_levels(GRID)[bits[..., order] @ 2 ** np.arange(9)]
    np.testing.assert_allclose((levels != 3).mean(axis=1), [0.375, 1], atol=0.05)
    assert not bits[..., 9].any()
    assert result.metadata["circuit_metadata"] == {"tag": 1}


def test_seeds_and_honesty():
    circuit = grover_circuit(GRID, 2, 0)
    assert sample(circuit, 50) == sample(circuit, 50) != sample(circuit, 50, seed=2)
    sampler = LevelSampler(seed=1, default_shots=50)
    first, second = (sampler.run([circuit]).result() for _ in range(2))
    assert first[0].join_data() != second[0].join_data()
    assert isinstance(sampler, BaseSamplerV2)
    assert "classical" in first.metadata["simulation"]


def altered(change):
    circuit = quasi_grover_circuit(GRID, Schedule([1.0])).remove_final_measurements(inplace=False)
    change(circuit)
    return circuit.measure_all(inplace=False)


@pytest.mark.parametrize(
    ("circuit", "message"),
    [
        (altered(lambda circuit: circuit.h(0)), "instruction 'h'"),
        (altered(lambda circuit: circuit.append(DiffusionGate(2), [0, 1])), "diffusion"),
        (altered(lambda c: c.append(ViolationPhaseGate(GRID, 1), range(9)[::-1])), "qubit orders"),
        (quasi_grover_circuit(GRID, Schedule([1.0]), reference=True), "reference=True"),
        (lowered(grover_circuit(GRID, 1, 1)), "not transpiled"),
        (QuantumCircuit(1), "lacks"),
        (quasi_grover_circuit(geometries.symplectic(3), Schedule([1.0])), "needs 56 qubits"),
    ],
)
def test_refuses_other_circuits_at_once(circuit, message):
    with pytest.raises(ValueError, match=message):
        LevelSampler().run([circuit])


@pytest.mark.parametrize(
    "build",
    [
        lambda **options: grover_circuit(GRID, 1, 1, **options),
        lambda **options: quasi_grover_circuit(GRID, Schedule([0.96]), **options),
    ],
)
def test_spare_qubits_are_idle(build):
    plain, wide = build(), build(spare_qubits=3)
    assert (wide.num_qubits, wide.data) == (plain.num_qubits + 3, plain.data)
    assert sample(wide, 50) == sample(plain, 50)
    reference = build(reference=True)
    assert build(reference=True, spare_qubits=2).num_qubits == reference.num_qubits + 2
    with pytest.raises(ValueError, match="spare_qubits must be at least 0"):
        build(spare_qubits=-1)


@pytest.mark.parametrize(
    "geometry", [GRID, random_geometry(6, 9, 1, (1, 2, 4)), random_geometry(7, 3, 2)]
)
def test_qaoa_agrees_with_the_state_vector(geometry):
    circuit = qaoa_circuit(geometry, Schedule([0.5, 1.1], [-0.9, -0.4]))
    exact = Statevector(circuit.remove_final_measurements(inplace=False)).probabilities()
    counts = np.zeros(len(exact))
    for outcome, count in sample(circuit, 50_000).get_int_counts().items():
        counts[outcome] = count
    common = exact > 1e-4
    assert counts[~common].sum() < 20 + 100_000 * exact[~common].sum()
    expected = exact[common] / exact[common].sum() * counts[common].sum()
    assert chisquare(counts[common], expected).pvalue > 1e-4


def test_qaoa_beyond_the_limit_or_mixed_with_a_diffusion_is_refused():
    with pytest.raises(ValueError, match=r"needs 56 qubits.*limited to 30"):
        sample(qaoa_circuit(geometries.from_name("W(5,2)"), Schedule([0.3], [-0.5])), 1)
    mixed = qaoa_circuit(GRID, Schedule([0.3], [-0.5])).remove_final_measurements(inplace=False)
    mixed.append(DiffusionGate(9), range(9))
    mixed.measure_all()
    with pytest.raises(ValueError, match="among one-qubit diffusions"):
        sample(mixed, 1)
