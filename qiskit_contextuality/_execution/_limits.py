"""What a round, a job and a circuit may ask for."""

import math
from typing import NamedTuple

from qiskit.circuit import ParameterExpression, QuantumCircuit
from qiskit.transpiler import Target

from ..primitives._internal import delay_steps
from ._timing import legal_delay

# Three days on a device, at 250 µs a shot.
MAX_SHOTS_A_ROUND = 10**9
MAX_CIRCUITS_A_ROUND = 100_000
# IBM's guide to workload usage: about 2 s to load a job.
JOB_OVERHEAD = 2.0
# A job that passes its time limit loses all its shots, and ours is only an estimate.
_SHARE_OF_TIME = 0.8


def check_round(circuits: int, shots: int) -> None:
    """Refuse a round of so many circuits, and shots in all, before any is built."""
    if shots > MAX_SHOTS_A_ROUND:
        raise ValueError(
            f"A round would take {shots:,} shots, and the limit is {MAX_SHOTS_A_ROUND:,}, which "
            "is days of QPU time. Lower shots."
        )
    if circuits > MAX_CIRCUITS_A_ROUND:
        raise ValueError(
            f"A round would take {circuits:,} circuits, and the limit is "
            f"{MAX_CIRCUITS_A_ROUND:,}. Lower shots, or raise max_executions."
        )


class JobLimits(NamedTuple):
    """How much one job may hold.

    Attributes:
        circuits: The most circuits.
        executions: The most shots of all of them.
        seconds: The QPU time after which the job would be ended.
        delay: The wait before each shot.
    """

    circuits: float
    executions: int
    seconds: float
    delay: float

    def shots(self, duration: float) -> int:
        """Return the most shots of all circuits, if none is longer than ``duration``."""
        usable = _SHARE_OF_TIME * self.seconds - JOB_OVERHEAD
        return max(int(min(usable / max(self.delay + duration, 1e-9), self.executions)), 0)

    def size(self, shots: int, together: int, duration: float) -> int:
        """Return the most circuits with so many shots each, in whole groups of ``together``."""
        size = int(min(self.circuits, self.shots(duration) // shots)) // together * together
        if size:
            return size
        need = f"A job must hold {together} circuit(s) of {shots} shots"
        if min(self.circuits, self.executions // shots) < together:
            raise ValueError(
                f"{need}, which max_circuits or max_executions does not allow. Raise the limit, "
                "or lower shots."
            )
        seconds = JOB_OVERHEAD + together * shots * (self.delay + duration)
        raise ValueError(
            f"{need}, which take about {seconds:.3g} s of QPU time. A job is ended after "
            f"{self.seconds:g} s, of which we plan for {_SHARE_OF_TIME:.0%}. Lower shots, or "
            "raise the sampler's max_execution_time if that is the limit."
        )


def check_operations(circuit: QuantumCircuit, target: Target, backend: str, max_gates: int) -> None:
    """Refuse a circuit with too many two-qubit gates, or with an operation that a backend lacks."""
    if (gates := circuit.num_nonlocal_gates()) > max_gates:
        raise ValueError(
            f"A circuit has {gates:,} two-qubit gates, and max_two_qubit_gates is {max_gates:,}. "
            "Use fewer queries."
        )
    uses = {(each.name, each.qubits) for each in circuit.data if each.name != "barrier"}
    placed = ((name, tuple(circuit.find_bit(q).index for q in qubits)) for name, qubits in uses)
    for name, qubits in sorted(placed):
        if not target.instruction_supported(name, qubits):
            raise ValueError(
                f"{backend} has no {name!r} on qubits {qubits}. Check the transpile options and "
                "physical_qubits."
            )


def check_delays(circuit: QuantumCircuit, target: Target, backend: str) -> None:
    """Refuse delays that are off a device's time grid, or shorter than its shortest pulse."""
    for each in circuit.get_instructions("delay"):
        steps = delay_steps(each.operation, target)
        if steps is not None and steps != legal_delay(steps, target):
            raise ValueError(
                f"{backend} cannot wait for {steps} dt: its timing constraints are "
                f"{vars(target.timing_constraints())}. Check the transpile options."
            )


def check_angles(circuit: QuantumCircuit, target: Target, backend: str, *, ibm: bool) -> None:
    """Refuse angles that are unbound, not finite, or outside what a backend's gates take."""
    seen = {
        (each.name, *each.params)
        for each in circuit.data
        if each.is_standard_gate() or (each.name != "delay" and _are_numbers(each.params))
    }
    for name, *angles in seen:
        if angles and name in target and not _takes(target, name, angles, ibm=ibm):
            raise ValueError(
                f"{backend} cannot run {name!r} with the angles {angles}. Check the transpile "
                "options."
            )


def _are_numbers(parameters: list[object]) -> bool:
    return all(isinstance(each, int | float | ParameterExpression) for each in parameters)


def _takes(target: Target, name: str, angles: list[float], *, ibm: bool) -> bool:
    if any(isinstance(each, ParameterExpression) or not math.isfinite(each) for each in angles):
        return False
    if ibm and name == "rzz":
        # The service's own rule, which the targets of older runtimes leave out.
        return 0 <= angles[0] <= math.pi / 2 + 1e-10
    return target.instruction_supported(name, parameters=angles)
