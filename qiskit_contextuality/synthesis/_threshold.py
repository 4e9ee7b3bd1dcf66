"""The threshold oracle: count the violated contexts, give a phase to low counts, and undo."""

from functools import lru_cache

import numpy as np
from qiskit.circuit import QuantumCircuit

from ..geometry import Geometry
from ..geometry._internal import system_of
from ._adder_tree import Count, count_by_adders
from ._angles import Angle
from ._fourier import count_from_zero
from ._phase_polynomial import PhasePolynomial
from ._structure import conjugate


@lru_cache(maxsize=8)
def fourier_count(geometry: Geometry) -> Count:
    """Count in the fewest qubits: the points and a counter."""
    size = geometry.num_contexts.bit_length()
    counter = range(geometry.num_points, geometry.num_points + size)
    circuit = count_from_zero(system_of(geometry).masks, geometry.signs, counter)
    return Count(circuit, list(counter), [1 << position for position in range(size)], 0)


@lru_cache(maxsize=8)
def adder_count(geometry: Geometry) -> Count:
    """Count in the fewest gates, with up to two ancillas per context."""
    # A phase on three bits costs less than one more adder and its inverse.
    return count_by_adders(
        geometry.num_points, system_of(geometry).masks, geometry.signs, stop_at=3
    )


def threshold_oracle(
    geometry: Geometry, threshold: int, phase: Angle, method: str, max_width: int
) -> QuantumCircuit:
    """Give ``phase`` to the assignments that violate at most ``threshold`` contexts.

    The default method counts in the way that takes the fewest gates within the width.
    """
    count = adder_count(geometry) if method == "adder_tree" else fourier_count(geometry)
    if method == "default" and (tree := adder_count(geometry)).circuit.num_qubits <= max_width:
        count = min(count, tree, key=lambda each: each.circuit.num_nonlocal_gates())
    # The table has at most 2L entries, so writing it out costs less than the counting did.
    totals = np.array([count.constant])
    for weight in count.weights:
        totals = np.concatenate([totals, totals + weight])
    core = PhasePolynomial.of_table(totals <= threshold, phase, count.wires)
    return conjugate(count.circuit, core.circuit(count.circuit.num_qubits))
