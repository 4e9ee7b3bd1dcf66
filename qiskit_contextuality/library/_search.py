"""The two searches as circuits."""

import math
from collections.abc import Sequence

from qiskit.circuit import ClassicalRegister, QuantumCircuit, QuantumRegister

from ..geometry import Geometry
from ..schedules import Schedule
from ..synthesis._internal import Angle, reference_grover, reference_quasi_grover
from ._base import whole_number
from ._diffusion import DiffusionGate
from ._oracles import ThresholdOracleGate, ViolationPhaseGate, checked_geometry


def grover_circuit(
    geometry: Geometry, threshold: int, queries: int, *, reference: bool = False
) -> QuantumCircuit:
    """Return Grover's search for ℓ ≤ ``threshold``, with point i measured into bit i.

    Args:
        geometry: The geometry, searched over all its points. Reduce it first for fewer qubits.
        threshold: The highest level that the oracle marks.
        queries: The number of oracle calls.
        reference: Whether to build the paper's construction, in standard gates.
    """
    checked_geometry(geometry)
    threshold = whole_number("threshold", threshold, 0)
    half_turns = [math.pi] * whole_number("queries", queries, 0)
    if reference:
        return reference_grover(geometry, threshold, queries)
    return search_circuit(geometry, threshold, half_turns, half_turns)


def quasi_grover_circuit(
    geometry: Geometry, schedule: Schedule, *, reference: bool = False
) -> QuantumCircuit:
    """Return the phase-encoding search, with point i measured into bit i.

    Args:
        geometry: The geometry, searched over all its points. Reduce it first for fewer qubits.
        schedule: The angles of each query.
        reference: Whether to build the paper's construction, in standard gates.

    Example:
        >>> from qiskit_contextuality import geometries
        >>> quasi_grover_circuit(geometries.grid(), Schedule([0.96])).num_qubits
        9
    """
    checked_geometry(geometry)
    checked_schedule(schedule)
    if reference:
        return reference_quasi_grover(geometry, schedule.betas, schedule.phases)
    return search_circuit(geometry, None, schedule.betas, schedule.phases)


def checked_schedule(schedule: Schedule) -> Schedule:
    """Return a schedule argument, or raise an error that says how to make one."""
    if not isinstance(schedule, Schedule):
        raise TypeError(f"Expected a Schedule, not {type(schedule).__name__}. Use Schedule(betas).")
    return schedule


def search_circuit(
    geometry: Geometry, threshold: int | None, angles: Sequence[Angle], phases: Sequence[Angle]
) -> QuantumCircuit:
    """Return a search with the threshold oracle or, without a threshold, the phase oracle."""
    points = QuantumRegister(geometry.num_points, "points")
    circuit = QuantumCircuit(points, ClassicalRegister(points.size, "c"))
    if threshold is not None:
        circuit.add_register(QuantumRegister(geometry.num_contexts.bit_length(), "work"))
    circuit.h(points)
    for angle, phase in zip(angles, phases, strict=True):
        if threshold is None:
            circuit.append(ViolationPhaseGate(geometry, angle), points)
        else:
            circuit.append(ThresholdOracleGate(geometry, threshold, angle), circuit.qubits)
        circuit.append(DiffusionGate(points.size, phase), points)
    circuit.measure(points, circuit.clbits)
    return circuit
