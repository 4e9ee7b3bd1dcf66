"""The three searches as circuits."""

import math
from collections.abc import Sequence

from qiskit.circuit import ClassicalRegister, Gate, QuantumCircuit, QuantumRegister

from ..geometry import Geometry
from ..geometry._internal import checked_geometry
from ..schedules import Schedule
from ..schedules._internal import warn_of_idle_mixers
from ..synthesis._internal import Angle, reference_grover, reference_quasi_grover
from ._base import whole_number
from ._diffusion import DiffusionGate
from ._oracles import ThresholdOracleGate, ViolationPhaseGate


def grover_circuit(
    geometry: Geometry,
    threshold: int,
    queries: int,
    *,
    reference: bool = False,
    spare_qubits: int = 0,
) -> QuantumCircuit:
    """Return Grover's search for the assignments that violate at most ``threshold`` contexts.

    It starts in the uniform superposition. A query is a :class:`ThresholdOracleGate` and then a
    :class:`DiffusionGate`, both with the phase π. Point i is measured into bit i.

    Args:
        geometry: The geometry, searched over all its points. Reduce it first for fewer qubits.
        threshold: The highest level that the oracle marks.
        queries: The number of oracle calls.
        reference: Whether to build the paper's construction, in standard gates.
        spare_qubits: Idle qubits to append, which synthesis may borrow to save gates.

    Returns:
        The circuit, on the points and then any other qubits.

    Raises:
        TypeError: If an argument is of the wrong kind.
        ValueError: If a count is negative, or the paper's counter would be too large.
    """
    checked_geometry(geometry)
    threshold = whole_number("threshold", threshold, 0)
    phases = [math.pi] * whole_number("queries", queries, 0)
    if reference:
        return _with_spare(reference_grover(geometry, threshold, queries), spare_qubits)
    oracles = [ThresholdOracleGate(geometry, threshold, angle) for angle in phases]
    work = geometry.num_contexts.bit_length()
    return _with_spare(search_circuit(geometry, oracles, phases, work=work), spare_qubits)


def quasi_grover_circuit(
    geometry: Geometry, schedule: Schedule, *, reference: bool = False, spare_qubits: int = 0
) -> QuantumCircuit:
    r"""Return the quasi-Grover search, whose oracle gives each assignment a phase by its level.

    .. math::

        D(\varphi_T) \, U(\beta_T) \cdots D(\varphi_1) \, U(\beta_1) \,
        H^{\otimes V} |0 \dots 0\rangle

    Here :math:`U` is the :class:`ViolationPhaseGate` and :math:`D` the :class:`DiffusionGate`, with
    the schedule's betas and phases. Point i is measured into bit i.

    Args:
        geometry: The geometry, searched over all its points. Reduce it first for fewer qubits.
        schedule: The angles of each query.
        reference: Whether to build the paper's construction, in standard gates.
        spare_qubits: Idle qubits to append, which synthesis may borrow to save gates.

    Returns:
        The circuit, on the points and then any other qubits.

    Raises:
        TypeError: If an argument is of the wrong kind.
        ValueError: If a count is negative.

    Example:
        >>> from qiskit_contextuality import geometries
        >>> quasi_grover_circuit(geometries.grid(), Schedule([0.96])).num_qubits
        9
    """
    checked_geometry(geometry)
    checked_schedule(schedule)
    if reference:
        circuit = reference_quasi_grover(geometry, schedule.betas, schedule.phases)
    else:
        oracles = [ViolationPhaseGate(geometry, beta) for beta in schedule.betas]
        circuit = search_circuit(geometry, oracles, schedule.phases)
    return _with_spare(circuit, spare_qubits)


def qaoa_circuit(geometry: Geometry, schedule: Schedule) -> QuantumCircuit:
    """Return QAOA for the number of violated contexts, with point i measured into bit i.

    A layer is ``ViolationPhaseGate(geometry, beta)``, and then ``DiffusionGate(1, phase)`` on
    every point. Positive betas with negative phases favour the low levels.

    Args:
        geometry: The geometry, with a qubit for each point.
        schedule: The angles of each layer.

    Returns:
        The circuit.

    Raises:
        TypeError: If an argument is of the wrong kind.

    Example:
        >>> from qiskit_contextuality import geometries
        >>> circuit = qaoa_circuit(geometries.doily(), Schedule([0.6, 1.1], [-0.7, -0.4]))
        >>> circuit.count_ops()["contextuality_diffusion"]
        30
    """
    checked_geometry(geometry)
    oracles = [[ViolationPhaseGate(geometry, beta)] for beta in checked_schedule(schedule).betas]
    warn_of_idle_mixers(schedule)
    return mixer_circuit(geometry, oracles, schedule.phases)


def checked_schedule(schedule: Schedule) -> Schedule:
    """Return a schedule argument, or raise an error that says how to make one."""
    if not isinstance(schedule, Schedule):
        raise TypeError(f"Expected a Schedule, not {type(schedule).__name__}. Use Schedule(betas).")
    return schedule


def search_circuit(
    geometry: Geometry, oracles: Sequence[Gate], phases: Sequence[Angle], *, work: int = 0
) -> QuantumCircuit:
    """Return the search that follows each oracle, on the points and work qubits, by a diffusion."""
    circuit = _uniform(geometry)
    [points] = circuit.qregs
    if work:
        circuit.add_register(QuantumRegister(work, "work"))
    for oracle, phase in zip(oracles, phases, strict=True):
        circuit.append(oracle, circuit.qubits)
        circuit.append(DiffusionGate(points.size, phase), points)
    circuit.measure(points, circuit.clbits)
    return circuit


def mixer_circuit(
    geometry: Geometry, oracles: Sequence[Sequence[Gate]], phases: Sequence[Angle]
) -> QuantumCircuit:
    """Return the search that follows each group of oracles by a diffusion of every single point."""
    circuit = _uniform(geometry)
    for group, phase in zip(oracles, phases, strict=True):
        for oracle in group:
            circuit.append(oracle, circuit.qubits)
        for qubit in circuit.qubits:
            circuit.append(DiffusionGate(1, phase), [qubit])
    circuit.measure(circuit.qubits, circuit.clbits)
    return circuit


def _uniform(geometry: Geometry) -> QuantumCircuit:
    points = QuantumRegister(geometry.num_points, "points")
    circuit = QuantumCircuit(points, ClassicalRegister(points.size, "c"))
    circuit.h(points)
    return circuit


def _with_spare(circuit: QuantumCircuit, spare_qubits: int) -> QuantumCircuit:
    if count := whole_number("spare_qubits", spare_qubits, 0):
        circuit.add_register(QuantumRegister(count, "spare"))
    return circuit
