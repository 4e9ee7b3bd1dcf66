"""A target's calibration as rates of Pauli faults.

The errors are those of Aer's ``NoiseModel.from_backend``, with relaxation twirled: it flips 0 as
readily as 1. Each fault strikes as a Poisson process, so that faults are independent.
"""

import math
from itertools import product

import numpy as np
from numpy.typing import NDArray
from qiskit.transpiler import Target

#: The rate of each Pauli operator, given as 0, 1, 2 or 3 (I, X, Y, Z) for each qubit.
Rates = dict[tuple[int, ...], float]

# A certain fault would have an infinite rate.
_ALL_BUT_CERTAIN = 1 - 1e-9


class Noise:
    """The faults of each operation of a target."""

    def __init__(self, target: Target) -> None:
        self._target = target
        self._of_gates: dict[tuple[str, tuple[int, ...]], Rates] = {}

    def _calibrated(self, name: str, qubits: tuple[int, ...], field: str) -> float:
        properties = self._target[name].get(qubits) if name in self._target else None
        return getattr(properties, field, None) or 0.0

    def of_readout(self, qubit: int) -> float:
        """Return the chance that a measurement gives the wrong bit."""
        return self._calibrated("measure", (qubit,), "error")

    def of_delay(self, qubit: int, duration: float, unit: str) -> Rates:
        """Return the faults of a waiting qubit."""
        seconds = {
            "dt": self._target.dt or 0,
            "s": 1,
            "ms": 1e-3,
            "us": 1e-6,
            "ns": 1e-9,
            "ps": 1e-12,
        }
        return self._relaxation(qubit, duration * seconds[unit])

    def _relaxation(self, qubit: int, seconds: float) -> Rates:
        properties = self._target.qubit_properties and self._target.qubit_properties[qubit]
        t1, t2 = (getattr(properties, time, None) or math.inf for time in ("t1", "t2"))
        flip = seconds / (4 * t1)
        return {(1,): flip, (2,): flip, (3,): max(seconds / (2 * t2) - flip, 0.0)}

    def of_gate(self, name: str, qubits: tuple[int, ...]) -> Rates:
        """Return a gate's faults: relaxation, and depolarization for the rest of its error."""
        if (name, qubits) not in self._of_gates:
            self._of_gates[name, qubits] = self._gate_rates(name, qubits)
        return self._of_gates[name, qubits]

    def _gate_rates(self, name: str, qubits: tuple[int, ...]) -> Rates:
        size = len(qubits)
        dimension = 2**size
        rates = dict.fromkeys(list(product(range(4), repeat=size))[1:], 0.0)
        process_fidelity = 1.0
        for side, qubit in enumerate(qubits):
            relaxation = self._relaxation(qubit, self._calibrated(name, qubits, "duration"))
            total = sum(relaxation.values())
            process_fidelity *= (
                1 + sum(math.exp(2 * (r - total)) for r in relaxation.values())
            ) / 4
            for (pauli,), rate in relaxation.items():
                rates[tuple(pauli if each == side else 0 for each in range(size))] += rate
        fidelity = (dimension * process_fidelity + 1) / (dimension + 1)
        rest = max(self._calibrated(name, qubits, "error") - (1 - fidelity), 0.0)
        depolarized = min(dimension * rest / max(dimension * fidelity - 1, 1e-12), _ALL_BUT_CERTAIN)
        each = -math.log1p(-depolarized) / dimension**2
        return {paulis: rate + each for paulis, rate in rates.items() if rate + each}


def draw_faults(
    rates: NDArray[np.float64], shots: int, rng: np.random.Generator, *, evenly: bool
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Return the faults that strike in so many shots, as indices of the rates, and their shots.

    A few shots stand for many the better if their numbers of faults cover the quantiles ``evenly``.
    """
    from scipy.stats import poisson

    if evenly and rates.any():
        quantiles = (np.arange(shots) + rng.uniform(1e-9, 1, shots)) / shots
        struck = np.repeat(np.arange(shots), poisson.ppf(quantiles, rates.sum()).astype(int))
        return rng.choice(len(rates), len(struck), p=rates / rates.sum()), struck
    faults = np.repeat(np.arange(len(rates)), rng.poisson(shots * rates))
    return faults, rng.integers(shots, size=len(faults))
