"""The sampler of Clifford circuits against exact states, and against Aer's model of a device."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit import Instruction
from qiskit.quantum_info import DensityMatrix, Operator
from qiskit.transpiler import InstructionProperties, Target
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime.fake_provider import FakeManilaV2

from qiskit_contextuality.primitives._stim_sampler import StimSampler

GATES = {"h": 1, "s": 1, "sx": 1, "y": 1, "rz": 1, "cx": 2, "cz": 2, "ecr": 2, "rzz": 2}


def shares(circuit, target, shots):
    [result] = StimSampler(target, 1).run([circuit], shots=shots).result()
    return Counter({key: n / shots for key, n in result.data.c.get_int_counts().items()})


def exact(circuit):
    """The chance of each record, by following every branch."""
    branches = {0: DensityMatrix.from_label("0" * circuit.num_qubits)}
    for each in circuit.data:
        qubits = [circuit.find_bit(qubit).index for qubit in each.qubits]
        if each.name == "measure":
            bit = circuit.find_bit(each.clbits[0]).index
            branches = {
                record | value << bit: state.evolve(Operator.from_label(str(value)), qubits)
                for record, state in branches.items()
                for value in (0, 1)
            }
        else:
            branches = {
                key: state.evolve(each.operation, qubits) for key, state in branches.items()
            }
    return {key: chance for key, state in branches.items() if (chance := state.trace().real) > 1e-9}


@given(st.integers(0, 10**6))
def test_without_noise_every_record_has_its_exact_chance(seed):
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(3, 4)
    for clbit in range(4):
        for name in rng.choice(list(GATES), 6):
            angles = [rng.integers(-4, 5) * np.pi / 2] * name.startswith("r")
            getattr(circuit, name)(*angles, *rng.permutation(3)[: GATES[name]].tolist())
        circuit.measure(int(rng.integers(3)), clbit)
        if rng.random() < 0.4:
            circuit.reset(int(rng.integers(3)))
    assert StimSampler.suits([circuit])
    assert shares(circuit, Target(), 9000) == pytest.approx(exact(circuit), abs=0.025)


def test_under_noise_it_agrees_with_aer():
    backend, circuit = FakeManilaV2(), QuantumCircuit(5, 3)
    circuit.sx(0)
    circuit.sx(1)
    for clbit in range(3):
        circuit.reset(2)
        for _ in range(2 * clbit + 2):
            circuit.cx(0, 1)
            circuit.delay(8000, [0, 1])
        circuit.sx(1)
        circuit.cx(1, 2)
        circuit.sx(1)
        circuit.measure(2, clbit)
    counts = AerSimulator.from_backend(backend).run(circuit, shots=8000, seed_simulator=1).result()
    aers = {key: n / 8000 for key, n in counts.get_counts().int_outcomes().items()}
    assert max(aers.values()) < 0.8
    assert shares(circuit, backend.target, 40_000) == pytest.approx(aers, abs=0.02)


def test_a_variant_of_a_measurement_or_a_reset_has_its_own_error():
    circuit, target = QuantumCircuit(1, 2), Target()
    circuit.measure(0, 0)
    circuit.reset(0)
    circuit.measure(0, 1)
    for index, error in ((0, 0.1), (1, 0.3)):
        plain = circuit.data[index]
        variant = Instruction(f"{plain.name}_2", 1, len(plain.clbits), [])
        circuit.data[index] = plain.replace(operation=variant)
        target.add_instruction(variant, {(0,): InstructionProperties(error=error)})
    expected = {0: 0.9 * 0.7, 1: 0.1 * 0.7, 2: 0.9 * 0.3, 3: 0.1 * 0.3}
    assert shares(circuit, target, 20_000) == pytest.approx(expected, abs=0.015)


@pytest.mark.parametrize("gate", [("t", 0), ("rz", 0.3, 0), ("ch", 0, 1), ("initialize", 1, 0)])
def test_other_gates_are_left_to_other_simulators(gate):
    circuit = QuantumCircuit(2)
    getattr(circuit, gate[0])(*gate[1:])
    assert not StimSampler.suits([circuit])
