"""The threshold oracle: count the violated contexts, give a phase to low counts, and undo."""

import numpy as np
from qiskit.circuit import QuantumCircuit

from ..geometry import Geometry
from ..geometry._internal import system_of
from ._adder_tree import Count, count_by_adders
from ._fourier import count_from_zero
from ._phase_polynomial import PhasePolynomial
from ._structure import Angle, conjugate


def fourier_count(geometry: Geometry) -> Count:
    """Count in the fewest qubits: the points and a counter."""
    size = geometry.num_contexts.bit_length()
    counter = range(geometry.num_points, geometry.num_points + size)
    circuit = count_from_zero(system_of(geometry).masks, geometry.signs, counter)
    return Count(circuit, list(counter), [1 << position for position in range(size)], 0)


def adder_count(geometry: Geometry) -> Count:
    """Count in the fewest gates, with up to two ancillas per context."""
    # A phase on three bits costs less than one more adder and its inverse.
    return count_by_adders(
        geometry.num_points, system_of(geometry).masks, geometry.signs, stop_at=3
    )


def threshold_phase(count: Count, threshold: int, phase: Angle) -> QuantumCircuit:
    """Give ``phase`` to the counts up to ``threshold``."""
    # The table has at most 2L entries, so writing it out costs less than the counting did.
    totals = np.array([count.constant])
    for weight in count.weights:
        totals = np.concatenate([totals, totals + weight])
    polynomial = PhasePolynomial.of_table(totals <= threshold, phase, count.wires)
    return polynomial.circuit(count.circuit.num_qubits)


def threshold_oracle(count: Count, threshold: int, phase: Angle) -> QuantumCircuit:
    """Give ``phase`` to the assignments that violate at most ``threshold`` contexts."""
    return conjugate(count.circuit, threshold_phase(count, threshold, phase))
