"""The broken devices must be broken in just the way that they claim."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit_aer.primitives import SamplerV2

from qiskit_contextuality import geometries
from tests.experiments.broken import (
    WITH_MEMORY,
    Biased,
    Dead,
    Drifting,
    Stuck,
    Uncoupled,
    questions_in,
)


def ones(sampler, circuit, shots=4000):
    [result] = sampler.run([circuit], shots=shots).result()
    return result.data.c.to_bool_array(order="little")


def test_uncoupled_qubits_run_the_circuit_without_its_entanglers():
    circuits = []
    for coupled in (True, False):
        circuit = QuantumCircuit(2, 4)
        circuit.ry(1.0, 0)
        if coupled:
            circuit.cx(0, 1)
        circuit.measure([0, 1], [0, 1])
        circuit.sx(0)
        circuit.rz(0.8, 0)
        circuit.sx(0)
        circuit.measure(0, 2)
        circuit.reset(0)
        circuit.x(0)
        circuit.measure(0, 3)
        circuits.append(circuit)
    broken, exact = ones(Uncoupled(1), circuits[0]), ones(SamplerV2(seed=1), circuits[1])
    shares = [np.bincount(bits @ [1, 2, 4, 8], minlength=16) / 4000 for bits in (broken, exact)]
    np.testing.assert_allclose(*shares, atol=0.04)


def test_the_others_ignore_the_circuit():
    circuit = QuantumCircuit(3, 3)
    circuit.measure(range(3), range(3))
    assert (ones(Stuck(pattern=[1, 0]), circuit) == [1, 0, 1]).all()
    np.testing.assert_allclose(ones(Dead(), circuit).mean(axis=0), 0.5, atol=0.04)
    biased = ones(Biased(ones=[0.1, 0.8]), circuit)
    np.testing.assert_allclose(biased.mean(axis=0), [0.1, 0.8, 0.1], atol=0.04)


@pytest.mark.parametrize("make", [*WITH_MEMORY.values(), Drifting])
@pytest.mark.parametrize(("name", "degree"), [("grid", 1), ("doily", 3)])
def test_a_device_with_memory_is_classical_and_disturbs_nothing(make, name, degree):
    """After any past, it fails just d of the contexts that could come next, and no repeat."""
    geometry, past, failures = geometries.from_name(name), [2, 0, 7, 5, 2], 0
    for question in range(3 * geometry.num_contexts):
        metadata = {"questions": [*past, question]}
        *_, asked = questions = questions_in(geometry, metadata)
        width = sum(map(len, questions))
        circuit = QuantumCircuit(1, width, metadata=metadata | {"flips": "0" * width})
        values = ones(make(geometry, 1), circuit, shots=8)[:, -len(asked) :]
        if question < geometry.num_contexts:
            failures += values.sum(axis=1) % 2 != (geometry.signs[question] < 0)
        else:
            assert (values[:, 0] == values[:, -1]).all()
    assert (failures == degree).all()
