"""From the rates of independent Pauli faults to the channel that Stim and Aer take."""

from itertools import product

import numpy as np

from ._rotations._noise import Rates

# Row P, column Q: +1 if the Pauli operators P and Q commute, and else −1, in the order I, X, Y, Z.
_COMMUTATION = np.array([[1, 1, 1, 1], [1, 1, -1, -1], [1, -1, 1, -1], [1, -1, -1, 1]])


def pauli_probabilities(rates: Rates, num_qubits: int) -> list[float]:
    """Return the chance of each net Pauli error, where each fault strikes as a Poisson process.

    The order is I, X, Y, Z on one qubit, and II, IX, …, ZZ on two, with the first qubit's letter
    first. The expectation of an operator P shrinks by exp(−2r), where r is the total rate of the
    faults that anticommute with it. The Walsh–Hadamard transform turns these factors into chances.

    Example:
        >>> np.round(pauli_probabilities({(1,): 0.1}, 1), 4).tolist()  # (1 − exp(−0.2)) / 2
        [0.9094, 0.0906, 0.0, 0.0]
    """
    signs = np.ones((1, 1))
    for _ in range(num_qubits):
        signs = np.kron(signs, _COMMUTATION)
    rate_of = np.array([rates.get(paulis, 0.0) for paulis in product(range(4), repeat=num_qubits)])
    shrinkage = np.exp((signs - 1) @ rate_of)
    return np.clip(signs @ shrinkage / len(signs), 0.0, 1.0).tolist()
