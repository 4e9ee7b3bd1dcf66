"""A search that is ready for a backend, with the way from its bits back to assignments."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from qiskit.circuit import QuantumCircuit

from ..._gf2 import as_assignment, combine

#: Takes the oracle angles and a source of encoding offsets. Returns a circuit and its flipped bits.
Binder = Callable[[Sequence[float], np.random.Generator | None], tuple[QuantumCircuit, int]]


class CompiledSearch:
    """The result of :func:`compile_search`, which is the way to make one.

    Args:
        bind: Makes the circuit, and says which of its bits come out flipped.
        angles: The values to bind.
        point_flips: For each measured bit, the points that it flips, as a bit mask.
        num_points: The points of the geometry.
        estimated_fidelity: See below.
        readout_fidelity: The same for the measurements alone.
        duration: The seconds that a shot takes.

    Attributes:
        estimated_fidelity: The chance that no gate, readout or waiting qubit errs, by the
            target's calibration data. It is 1 for a target without any.
    """

    def __init__(
        self,
        bind: Binder,
        angles: Sequence[float],
        point_flips: list[int],
        num_points: int,
        estimated_fidelity: float = 1.0,
        readout_fidelity: float = 1.0,
        duration: float = 0.0,
    ) -> None:
        self._bind = bind
        self._angles = angles
        self._point_flips = point_flips
        self._num_points = num_points
        self._readout_fidelity = readout_fidelity
        self._duration = duration
        self.estimated_fidelity = estimated_fidelity

    @cached_property
    def _plain(self) -> tuple[QuantumCircuit, int]:
        return self._bind(self._angles, None)

    @property
    def circuit(self) -> QuantumCircuit:
        """The circuit. Its bits are parities of points: read them with :meth:`assignment`."""
        return self._plain[0]

    def assignment(self, bitstring: str) -> list[int]:
        """Decode a shot of :attr:`circuit`.

        Args:
            bitstring: The measured bits, such as a key of ``get_counts()``.

        Returns:
            The ±1 of each point.

        Raises:
            ValueError: If it is not as many bits as the circuit measures.
        """
        if len(bitstring) != len(self._point_flips) or bitstring.strip("01"):
            raise ValueError(
                f"Expected {len(self._point_flips)} measured bits, such as a key of get_counts(), "
                f"not {bitstring!r}."
            )
        flipped = combine(self._point_flips, int(bitstring, 2) ^ self._plain[1])
        return as_assignment(flipped, self._num_points)

    @property
    def width(self) -> int:
        """The number of qubits in use."""
        return len(active_qubits(self.circuit))

    @property
    def depth(self) -> int:
        """The circuit's depth, virtual Z rotations and measurements included."""
        return self.circuit.depth()

    @property
    def num_two_qubit_gates(self) -> int:
        """The number of gates on two qubits or more."""
        return self.circuit.num_nonlocal_gates()


def active_qubits(*circuits: QuantumCircuit) -> set[int]:
    """Return the indices of the qubits that do more than wait, in any of the circuits."""
    active: set[int] = set()
    for circuit in circuits:
        busy = (each for each in circuit.data if each.name not in ("delay", "barrier"))
        qubits = {qubit for each in busy for qubit in each.qubits}
        active.update(circuit.find_bit(qubit).index for qubit in qubits)
    return active
