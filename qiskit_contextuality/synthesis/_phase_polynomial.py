"""Diagonal unitaries written as a sum of angles, each on the parity of some qubits."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import LieTrotter

from .._gf2 import bits_of, combine, walsh_hadamard
from ..geometry import Geometry
from ..geometry._internal import system_of
from ._angles import Angle, AngleSum, is_whole_turns
from ._parity_network import Network, closed_network, with_repeats_marked


class PhasePolynomial:
    """A global phase, and a Z rotation on each of some parities: bit masks over the qubits."""

    def __init__(self) -> None:
        #: The angle of each parity. The empty one's rotation by θ is the global phase −θ/2.
        self.sums: dict[int, AngleSum] = defaultdict(AngleSum)
        self._terms: dict[int, Angle] | None = None

    def rotate(self, parity: int, angle: Angle | AngleSum, factor: float = 1.0) -> None:
        """Apply ``rz(factor * angle)`` to a parity."""
        self.sums[parity].add(angle, factor)
        self._terms = None

    def add(self, parity: int, angle: Angle | AngleSum, sign: int = 1, factor: float = 1.0) -> None:
        """Add ``factor * angle`` wherever the qubits in ``parity`` violate a context of a sign."""
        self.rotate(0, angle, -factor)
        self.rotate(parity, angle, factor if sign > 0 else -factor)

    def include(self, other: "PhasePolynomial", parities: list[int]) -> None:
        """Apply another polynomial, whose qubits hold these parities."""
        for parity, angle in other.sums.items():
            self.rotate(combine(parities, parity), angle)

    @classmethod
    def of_violations(cls, geometry: Geometry, beta: Angle) -> "PhasePolynomial":
        """Return β times the number of violated contexts."""
        polynomial = cls()
        angle = AngleSum(beta)
        for parity, sign in zip(system_of(geometry).masks, geometry.signs, strict=True):
            polynomial.add(parity, angle, sign)
        return polynomial

    @classmethod
    def of_table(cls, table: ArrayLike, angle: Angle, wires: Iterable[int]) -> "PhasePolynomial":
        """Return ``angle`` times a function, given by its values on little-endian ``wires``."""
        spectrum = np.array(table, dtype=float)
        unit = AngleSum(angle)
        polynomial = cls()
        if spectrum[0]:
            polynomial.rotate(0, unit, -2 * float(spectrum[0]))
        parities = [0]
        for wire in wires:
            parities += [parity | 1 << wire for parity in parities]
        walsh_hadamard(spectrum)
        for index in np.flatnonzero(spectrum):
            weight = float(-2 * spectrum[index] / len(spectrum))
            polynomial.add(parities[index], unit, factor=weight)
        return polynomial

    @property
    def terms(self) -> Mapping[int, Angle]:
        """The angle of each parity but the empty one, without those that have cancelled."""
        if self._terms is None:
            angles = {parity: angle.value() for parity, angle in self.sums.items() if parity}
            self._terms = {key: angle for key, angle in angles.items() if not is_whole_turns(angle)}
        return self._terms

    @property
    def global_phase(self) -> AngleSum:
        """The phase that goes with an ``rz`` gate for each of the terms."""
        phase = AngleSum()
        for parity, angle in self.sums.items():
            if parity not in self.terms:
                phase.add(angle, -0.5)
        return phase

    def circuit(
        self, num_qubits: int, route: Callable[[int, list[int]], Network] = closed_network
    ) -> QuantumCircuit:
        """Synthesize the phase, in ``p`` gates, on a network that restores the qubits."""
        total = AngleSum()
        for angle in self.sums.values():
            total.add(angle, -0.5)
        phase = total.value()
        circuit = QuantumCircuit(num_qubits, global_phase=0 if is_whole_turns(phase) else phase)
        start = [1 << qubit for qubit in range(num_qubits)]
        append_network(circuit.p, circuit, start, route(num_qubits, list(self.terms)), self.terms)
        return circuit

    def on(self, start: Sequence[int], network: Network) -> QuantumCircuit:
        """Return the phase, in ``rz`` gates, on a network whose wires start with some parities."""
        circuit = QuantumCircuit(len(start), global_phase=self.global_phase.value())
        append_network(circuit.rz, circuit, start, network, self.terms)
        return circuit


class NetworkGate(NamedTuple):
    """A ``cx``, ``rz`` or ``rzz`` gate on some wires."""

    name: str
    wires: tuple[int, ...]
    angle: Angle = 0.0


def gates_along(
    start: Sequence[int], network: Network, angles: Mapping[int, Angle], *, use_rzz: bool = False
) -> Iterator[NetworkGate]:
    """Yield a network's gates, with a rotation of each parity where it is first visited."""
    on_wires = list(start)
    pending = dict(angles)
    for wire, parity in enumerate(on_wires):
        if parity in pending:
            yield NetworkGate("rz", (wire,), pending.pop(parity))
    marked = with_repeats_marked(network) if use_rzz else ((gate, False) for gate in network)
    for (control, target), is_doubled in marked:
        parity = on_wires[control] ^ on_wires[target]
        if is_doubled:
            if parity in pending:
                yield NetworkGate("rzz", (control, target), pending.pop(parity))
            continue
        on_wires[target] = parity
        yield NetworkGate("cx", (control, target))
        if parity in pending:
            yield NetworkGate("rz", (target,), pending.pop(parity))
    if pending:
        raise RuntimeError("A network misses a parity that it has to visit.")


def append_network(
    rotate: Callable[[Angle, int], object],
    circuit: QuantumCircuit,
    start: Sequence[int],
    network: Network,
    angles: Mapping[int, Angle],
) -> None:
    """Append the gates along a network, with ``circuit.rz`` or ``circuit.p`` as ``rotate``."""
    for gate in gates_along(start, network, angles):
        if gate.name == "cx":
            circuit.cx(*gate.wires)
        else:
            rotate(gate.angle, *gate.wires)


def violation_phase(geometry: Geometry, beta: Angle, method: str) -> QuantumCircuit:
    """Return β times the number of violated contexts."""
    polynomial = PhasePolynomial.of_violations(geometry, beta)
    if method == "pauli_evolution" and polynomial.terms:
        return pauli_evolution(geometry, beta)
    route = ladder_network if method == "ladder" else closed_network
    return polynomial.circuit(geometry.num_points, route)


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
    circuit = LieTrotter().synthesize(PauliEvolutionGate(operator, 0.5 * beta))
    circuit.global_phase += 0.5 * geometry.num_contexts * beta
    return circuit
