"""The bond dimensions from which a simulation's time is estimated, against Aer's own."""

import math

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

from qiskit_contextuality.primitives._matrix_product import Chain


def layer_on(size, edges):
    circuit = QuantumCircuit(size)
    circuit.h(range(size))
    for edge in edges:
        circuit.rzz(0.7, *edge)
    return circuit


def ladder(rungs):
    legs = [(qubit, qubit + 2) for qubit in range(2 * rungs - 2)]
    return sorted([(2 * rung, 2 * rung + 1) for rung in range(rungs)] + legs)


@pytest.mark.parametrize("seed", range(5))
def test_the_final_bonds_bound_those_of_aer_closely(seed):
    rng = np.random.default_rng(seed)
    circuit = layer_on(10, [rng.choice(10, 2, replace=False).tolist() for _ in range(12)])
    chain = Chain(circuit, 1, math.inf)
    list(chain.bonds_of_steps())
    circuit.save_matrix_product_state(label="state")
    result = AerSimulator(method="matrix_product_state").run(circuit).result()
    _, singular_values = result.data()["state"]
    aers = np.array([np.count_nonzero(values > 1e-6) for values in singular_values])
    assert np.all(aers <= chain.bonds())
    assert np.all(chain.bonds() <= 2 * aers)


def test_an_order_of_gates_that_turns_a_ladders_leg_round_is_seen():
    chain = Chain(layer_on(20, ladder(10)), 1, math.inf)
    assert max(chain.bonds_of_steps()) >= 2**9
    assert max(chain.bonds()) == 4


def test_a_truncated_bond_stays_at_its_limit():
    assert max(Chain(layer_on(20, ladder(10)), 1, 16).bonds_of_steps()) == 16
