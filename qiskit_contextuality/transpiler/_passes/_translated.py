"""Finding the CX ladders again in a circuit that has been translated to a device's gates.

Translation turns ``cx(a, b) rz(b) cx(a, b)`` into two CZ or ECR gates, and merges the one-qubit
gates around them with their neighbours. Two steps undo that, and both are exact.

1. Two entanglers on one pair are *matched* if, seen as CZ gates, just one of the two qubits leaves
   the Z axis between them. That qubit is the target, and both become CX gates between Hadamards.
2. X rotations commute with a CX on its target. They are moved out of each matched pair, so that
   only Z rotations are left inside. X gates are moved on to the next gate that takes them in.
"""

import math
from collections import Counter, defaultdict, deque
from typing import NamedTuple

from qiskit.circuit import Qubit
from qiskit.circuit import library as standard

from ._diagonal_gates import is_phase, is_standard
from ._one_qubit import (
    HADAMARD,
    IDENTITY,
    PAULI_X,
    PAULI_Z,
    TOLERANCE,
    Matrix,
    gates_of,
    keeps_z_axis,
    matrix_of,
    x_rotation,
)
from ._steps import Step

# For each entangler, the matrices before and after a CZ on its two qubits that make it up.
_AROUND_CZ = {
    "cz": ((IDENTITY, IDENTITY), (IDENTITY, IDENTITY)),
    "cx": ((IDENTITY, HADAMARD), (IDENTITY, HADAMARD)),
    "ecr": (
        (standard.SGate().to_matrix(), HADAMARD @ x_rotation(math.pi / 2)),
        (PAULI_X, HADAMARD),
    ),
}


class _Match(NamedTuple):
    """An entangler's place in a matched pair."""

    target: Qubit
    opens: bool


class _Rotation(NamedTuple):
    """A one-qubit gate without free parameters."""

    matrix: Matrix
    qubit: Qubit


class _Cx(NamedTuple):
    """A CX gate, and by how much it changes the number of open pairs on its target."""

    control: Qubit
    target: Qubit
    opened: int


_Event = _Rotation | _Cx | Step


def with_cx_ladders(steps: list[Step]) -> list[Step]:
    """Return the same circuit, with its translated ladders written in CX and ``rz`` gates."""
    pairs = Counter(frozenset(step.qubits) for step in steps if _is_entangler(step))
    if max(pairs.values(), default=0) < 2:
        return steps
    matrices = [matrix_of(step.operation) for step in steps]
    matches = _matched_entanglers(steps, matrices)
    # A translated Hadamard is worth finding again too, since a block costs less after one.
    is_translated = any(step.operation.name == "sx" for step in steps)
    if not is_translated and _are_plain_ladders(steps, matrices, matches):
        return steps
    return _Rewriter(_events(steps, matrices, matches)).run()


def _is_entangler(step: Step) -> bool:
    return step.operation.name in _AROUND_CZ and is_standard(step.operation)


def _matched_entanglers(steps: list[Step], matrices: list[Matrix | None]) -> dict[int, _Match]:
    # On each qubit: the gates since its last entangler, how often it has left the Z axis, and how
    # many gates it has met that no ladder can span.
    since: dict[Qubit, Matrix] = defaultdict(lambda: IDENTITY)
    departures = Counter[Qubit]()
    breaks = Counter[Qubit]()
    unmatched: dict[frozenset[Qubit], tuple[int, dict[Qubit, tuple[int, int]]]] = {}
    matches = {}
    for index, (step, matrix) in enumerate(zip(steps, matrices, strict=True)):
        if matrix is not None:
            since[step.qubits[0]] = matrix @ since[step.qubits[0]]
            continue
        nothing = (IDENTITY,) * len(step.qubits)
        before, after = _AROUND_CZ[step.operation.name] if _is_entangler(step) else (nothing,) * 2
        for qubit, first, last in zip(step.qubits, before, after, strict=True):
            if not keeps_z_axis(first @ since[qubit]):
                departures[qubit] += 1
            since[qubit] = last
        if not _is_entangler(step):
            breaks.update(() if is_phase(step.operation) else step.qubits)
            continue
        now = {qubit: (departures[qubit], breaks[qubit]) for qubit in step.qubits}
        opening, then = unmatched.pop(frozenset(step.qubits), (index, now))
        changed = [qubit for qubit in step.qubits if now[qubit] != then[qubit]]
        if len(changed) == 1 and then[changed[0]][1] == breaks[changed[0]]:
            matches[opening] = _Match(changed[0], opens=True)
            matches[index] = _Match(changed[0], opens=False)
        else:
            unmatched[frozenset(step.qubits)] = index, now
    return matches


def _are_plain_ladders(
    steps: list[Step], matrices: list[Matrix | None], matches: dict[int, _Match]
) -> bool:
    """Say whether all matched pairs already are CX gates with only diagonal gates inside."""
    open_pairs = Counter[Qubit]()
    for index, (step, matrix) in enumerate(zip(steps, matrices, strict=True)):
        if match := matches.get(index):
            if step.operation.name != "cx" or step.qubits[1] != match.target:
                return False
            for qubit in step.qubits:
                open_pairs[qubit] += 1 if match.opens else -1
        elif matrix is not None and open_pairs[step.qubits[0]] and abs(matrix[1, 0]) > TOLERANCE:
            return False
    return True


def _events(
    steps: list[Step], matrices: list[Matrix | None], matches: dict[int, _Match]
) -> list[_Event]:
    """Write each entangler as a CX if it is matched or was one, and otherwise as a CZ."""
    events: list[_Event] = []
    for index, (step, matrix) in enumerate(zip(steps, matrices, strict=True)):
        if matrix is not None:
            events.append(_Rotation(matrix, step.qubits[0]))
        elif not _is_entangler(step):
            events.append(step)
        elif index not in matches and step.operation.name == "cx":
            events.append(_Cx(step.qubits[0], step.qubits[1], opened=0))
        else:
            core: list[_Event] = [Step(standard.CZGate(), step.qubits)]
            if match := matches.get(index):
                [control] = (qubit for qubit in step.qubits if qubit != match.target)
                hadamard = _Rotation(HADAMARD, match.target)
                core = [hadamard, _Cx(control, match.target, 1 if match.opens else -1), hadamard]
            before, after = _AROUND_CZ[step.operation.name]
            events += [*map(_Rotation, before, step.qubits), *core]
            events += map(_Rotation, after, step.qubits)
    return events


def _qubits_of(event: _Event) -> tuple[Qubit, ...]:
    if isinstance(event, _Rotation):
        return (event.qubit,)
    return (event.control, event.target) if isinstance(event, _Cx) else event.qubits


def _bloch_vector(pauli: Matrix) -> tuple[float, float, float]:
    return pauli[1, 0].real, pauli[1, 0].imag, pauli[0, 0].real


class _Rewriter:
    """Writes the events as steps. Each qubit's one-qubit gates are pending, as a matrix."""

    def __init__(self, events: list[_Event]) -> None:
        self._events = events
        self._ahead: dict[Qubit, deque[_Event]] = defaultdict(deque)
        for event in events:
            for qubit in _qubits_of(event):
                self._ahead[qubit].append(event)
        self._pending: dict[Qubit, Matrix] = dict.fromkeys(self._ahead, IDENTITY)
        self._open_pairs = Counter[Qubit]()
        self._steps: list[Step] = []

    def run(self) -> list[Step]:
        for event in self._events:
            for qubit in _qubits_of(event):
                self._ahead[qubit].popleft()
            if isinstance(event, _Rotation):
                self._apply(event.matrix, event.qubit)
            elif isinstance(event, _Cx):
                self._add_cx(event)
            else:
                self._add_step(event)
        for qubit in self._pending:
            self._flush(qubit)
        return self._steps

    def _apply(self, matrix: Matrix, qubit: Qubit) -> None:
        self._pending[qubit] = matrix @ self._pending[qubit]

    def _flush(self, qubit: Qubit) -> None:
        self._steps += gates_of(self._pending[qubit], qubit)
        self._pending[qubit] = IDENTITY

    def _flush_up_to_x(self, qubit: Qubit) -> bool:
        """Write the pending gates. Leave an X pending if the rest is diagonal, and say so."""
        flips = bool(abs(self._pending[qubit][0, 0]) < TOLERANCE)
        if flips:
            self._apply(PAULI_X, qubit)
        self._flush(qubit)
        if flips:
            self._apply(PAULI_X, qubit)
        return flips

    def _add_step(self, step: Step) -> None:
        name = step.operation.name if is_standard(step.operation) else None
        if name == "cz":
            first, second = step.qubits
            first_flips, second_flips = map(self._flush_up_to_x, step.qubits)
            if second_flips:
                self._pending[first] = self._pending[first] @ PAULI_Z
            if first_flips:
                self._apply(PAULI_Z, second)
        elif name == "rz":
            if self._flush_up_to_x(step.qubits[0]):
                step = step._replace(operation=standard.RZGate(-step.operation.params[0]))
        else:
            for qubit in step.qubits:
                self._flush(qubit)
        self._steps.append(step)

    def _add_cx(self, gate: _Cx) -> None:
        target = gate.target
        passing = 0.0
        if self._open_pairs[target]:
            # What turns the Z axis away goes on through this gate.
            pending = self._pending[target]
            _, y, z = _bloch_vector(pending @ PAULI_Z @ pending.conj().T)
            passing = math.atan2(-y, z)
        elif gate.opened:
            passing = -self._leading_x_angle(target)
        self._open_pairs[target] += gate.opened
        self._apply(x_rotation(-passing), target)
        self._flush_up_to_x(target)
        self._apply(x_rotation(passing), target)
        if self._flush_up_to_x(gate.control):
            self._apply(PAULI_X, target)
        self._steps.append(Step(standard.CXGate(), (gate.control, target)))

    def _leading_x_angle(self, target: Qubit) -> float:
        """Return the X rotation that comes before the first Z rotation in a pair that opens."""
        inside = IDENTITY
        open_pairs = 1
        for event in self._ahead[target]:
            if isinstance(event, _Rotation):
                inside = event.matrix @ inside
                continue
            if not isinstance(event, _Cx) or event.target != target:
                # Here the qubit is read in the Z basis.
                _, y, z = _bloch_vector(inside.conj().T @ PAULI_Z @ inside)
                return math.atan2(y, z)
            _, y, z = _bloch_vector(inside.conj().T @ PAULI_X @ inside)
            if math.hypot(y, z) > TOLERANCE:
                return math.atan2(-z, y)
            open_pairs += event.opened
            if open_pairs == 0:
                break
        return 0.0
