"""Diagonal unitaries written as a sum of angles, each on the parity of some qubits."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import LieTrotter

from ..geometry import Geometry
from ..geometry._internal import bits_of, system_of, walsh_hadamard
from ._parity_network import Network, closed_network
from ._structure import Angle, numeric


class PhasePolynomial:
    """The phase ``constant + Σ angle · parity``, where a parity is a bit mask over the qubits."""

    def __init__(self) -> None:
        self.constant: Angle = 0.0
        self._angles: dict[int, Angle] = {}

    def add(self, parity: int, angle: Angle, sign: int = 1) -> None:
        """Add ``angle`` wherever the qubits in ``parity`` violate a context of this sign."""
        if sign < 0:
            self.constant = self.constant + angle
            angle = -angle
        if parity:
            self._angles[parity] = self._angles.get(parity, 0.0) + angle

    @classmethod
    def of_violations(cls, geometry: Geometry, beta: Angle) -> "PhasePolynomial":
        """Return β times the number of violated contexts."""
        polynomial = cls()
        for parity, sign in zip(system_of(geometry).masks, geometry.signs, strict=True):
            polynomial.add(parity, beta, sign)
        return polynomial

    @classmethod
    def of_table(cls, table: ArrayLike, angle: Angle, wires: Iterable[int]) -> "PhasePolynomial":
        """Return ``angle`` times a function, given by its values on little-endian ``wires``."""
        spectrum = np.array(table, dtype=float)
        polynomial = cls()
        if spectrum[0]:
            polynomial.constant = angle * float(spectrum[0])
        parities = [0]
        for wire in wires:
            parities += [parity | 1 << wire for parity in parities]
        walsh_hadamard(spectrum)
        for index in np.flatnonzero(spectrum):
            polynomial.add(parities[index], angle * float(-2 * spectrum[index] / len(spectrum)))
        return polynomial

    @property
    def terms(self) -> dict[int, Angle]:
        """The angle of each parity, without those that have cancelled."""
        return {parity: angle for parity, angle in self._angles.items() if not _vanishes(angle)}

    def circuit(
        self, num_qubits: int, route: Callable[[int, list[int]], Network] = closed_network
    ) -> QuantumCircuit:
        """Synthesize the phase on a network that restores the qubits."""
        circuit = QuantumCircuit(num_qubits, global_phase=self.constant)
        terms = self.terms
        forms = [1 << qubit for qubit in range(num_qubits)]
        append_network(circuit, forms, route(num_qubits, list(terms)), terms)
        return circuit


def append_network(
    circuit: QuantumCircuit, forms: Sequence[int], network: Network, terms: dict[int, Angle]
) -> None:
    """Append a network to wires that hold ``forms``, giving each parity its angle on the way."""
    forms, pending = list(forms), dict(terms)
    for wire, form in enumerate(forms):
        if form in pending:
            circuit.p(pending.pop(form), wire)
    for control, target in network:
        circuit.cx(control, target)
        forms[target] ^= forms[control]
        if forms[target] in pending:
            circuit.p(pending.pop(forms[target]), target)
    assert not pending, "the network misses a parity"


def ladder_network(num_wires: int, parities: list[int]) -> Network:
    """Compute and undo each parity by itself, so that only its own qubits meet."""
    network: Network = []
    for parity in parities:
        wires = list(bits_of(parity))
        ladder = list(pairwise(wires))
        network += ladder + ladder[::-1]
    return network


def pauli_evolution(geometry: Geometry, beta: Angle) -> QuantumCircuit:
    """Return β times the number of violated contexts, in the very gates that Qiskit would take."""
    rows = zip(geometry.contexts, geometry.signs, strict=True)
    terms = [("Z" * len(context), context, sign) for context, sign in rows]
    operator = SparsePauliOp.from_sparse_list(terms, geometry.num_points)
    circuit = LieTrotter().synthesize(PauliEvolutionGate(operator, beta / 2))
    circuit.global_phase += beta * geometry.num_contexts / 2
    return circuit


def _vanishes(angle: Angle) -> bool:
    value = numeric(angle)
    return value is not None and abs(math.remainder(value, math.tau)) < 1e-13
