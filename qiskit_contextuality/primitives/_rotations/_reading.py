"""Reading a device circuit as rotations of the uniform state, with the faults that can strike it.

Each qubit carries a one-qubit Clifford frame, which absorbs its Clifford gates. A circuit fits if,
in those frames, every entangler is a CX and every other ``rz`` turns about X or Z. The CX gates
then only change which parities the qubits hold. A Pauli fault passes through all of it, negating
the later rotations that it anticommutes with, and flipping some measured bits.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from qiskit.circuit import QuantumCircuit

from ._noise import Noise, Rates
from ._sampling import Rotation

# The axes, as ``Rates`` numbers them. A negative number is the opposite axis.
_X, _Y, _Z = range(1, 4)
# For X, Y and Z after a gate, the signed axis that it was before.
_ACTIONS = {"s": (-_Y, _X, _Z), "sx": (_X, -_Z, _Y), "x": (_X, -_Y, -_Z), "h": (_Z, -_Y, _X)}
#: The one-qubit gates before and after the CZ of an entangler, each with its side.
AROUND_CZ: dict[str, tuple[list[tuple[str, int]], list[tuple[str, int]]]] = {
    "cz": ([], []),
    "cx": ([("h", 1)], [("h", 1)]),
    "ecr": ([("s", 0), ("sx", 1), ("h", 1)], [("h", 1), ("x", 0)]),
}


class MisfitError(ValueError):
    """The circuit is no sequence of CX gates and rotations about X and Z, in any frames."""


class Readout(NamedTuple):
    """A measured bit: a parity of the variables, perhaps inverted, and the chance of misreading."""

    clbit: int
    parity: int
    inverted: bool
    error: float


@dataclass
class NoisyRotations:
    """A circuit on variables, one for each qubit in use, that start in the uniform state.

    Attributes:
        faults: The rate of each fault, by the number of rotations before it, the variables that
            it flips, and the parity that it gives a sign.
    """

    size: int = 0
    is_clifford: bool = True
    rotations: list[Rotation] = field(default_factory=list)
    readouts: list[Readout] = field(default_factory=list)
    faults: dict[tuple[int, int, int], float] = field(default_factory=lambda: defaultdict(float))


def is_quarter_turn(angle: float) -> bool:
    """Say whether a rotation by this angle is a Clifford gate, up to rounding."""
    return abs(math.remainder(angle, math.pi / 2)) <= 1e-9


def read_circuit(circuit: QuantumCircuit, noise: Noise) -> NoisyRotations:
    """Read a circuit of ``rz``, ``sx``, ``x``, CZ, CX or ECR gates, delays and measurements."""
    reader = _Reader()
    index = {qubit: position for position, qubit in enumerate(circuit.qubits)}
    for instruction in circuit.data:
        name = instruction.name
        qubits = tuple(index[qubit] for qubit in instruction.qubits)
        if name == "delay":
            # Relaxation spares a qubit that is still in |0⟩.
            if qubits[0] in reader.wires and qubits[0] not in reader.measured:
                delay = instruction.operation
                reader.add_faults(qubits, noise.of_delay(qubits[0], delay.duration, delay.unit))
        elif name == "measure":
            clbit = circuit.find_bit(instruction.clbits[0]).index
            reader.measure(qubits[0], clbit, noise.of_readout(qubits[0]))
        elif name != "barrier":
            reader.apply(name, qubits, instruction.params)
            reader.add_faults(qubits, noise.of_gate(name, qubits))
    return reader.result


@dataclass
class _Wire:
    """What a qubit's Z reads, what its X flips, and the signed axes of its physical X, Y and Z."""

    parity: int
    flip: int
    frame: tuple[int, ...] = _ACTIONS["h"]
    last_axis: int = _X

    def absorb(self, gate: str) -> None:
        self.frame = _compose(_ACTIONS[gate], self.frame)

    def absorb_pauli(self, axis: int) -> None:
        self.frame = tuple(each if abs(each) == axis else -each for each in self.frame)


def _compose(axes: tuple[int, ...], images: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(images[axis - 1] if axis > 0 else -images[-axis - 1] for axis in axes)


class _Reader:
    def __init__(self) -> None:
        self.result = NoisyRotations()
        self.wires: dict[int, _Wire] = {}
        self.measured: set[int] = set()

    def _wire(self, qubit: int) -> _Wire:
        if qubit in self.measured:
            raise MisfitError("A qubit is used after its measurement.")
        if qubit not in self.wires:
            self.wires[qubit] = _Wire(1 << self.result.size, 1 << self.result.size)
            self.result.size += 1
        return self.wires[qubit]

    def apply(self, name: str, qubits: tuple[int, ...], params: list[float]) -> None:
        wires = [self._wire(qubit) for qubit in qubits]
        if name == "rz":
            self._rz(wires[0], float(params[0]))
        elif name in _ACTIONS:
            wires[0].absorb(name)
        elif name in AROUND_CZ:
            before, after = AROUND_CZ[name]
            for gate, side in before:
                wires[side].absorb(gate)
            self._cz(*wires)
            for gate, side in after:
                wires[side].absorb(gate)
        else:
            raise MisfitError(f"The circuit has a {name!r} gate.")

    def _rotate(self, wire: _Wire, axis: int, angle: float) -> None:
        mask = wire.flip if abs(axis) == _X else wire.parity
        self.result.rotations.append(Rotation(abs(axis) == _X, mask, angle if axis > 0 else -angle))

    def _z_axis(self, wire: _Wire) -> int:
        """Return the signed axis, X or Z, of the physical Z."""
        if abs(wire.frame[2]) == _Y:
            # A rotation's angle held a quarter turn that belongs to the frame. Give it back.
            self._rotate(wire, wire.last_axis, -math.pi / 2)
            wire.frame = _compose(wire.frame, _ACTIONS["sx" if wire.last_axis == _X else "s"])
        wire.last_axis = abs(wire.frame[2])
        return wire.frame[2]

    def _rz(self, wire: _Wire, angle: float) -> None:
        if is_quarter_turn(angle):
            for _ in range(round(angle / (math.pi / 2)) % 4):
                wire.absorb("s")
        else:
            self._rotate(wire, self._z_axis(wire), angle)
            self.result.is_clifford = False

    def _cz(self, first: _Wire, second: _Wire) -> None:
        if abs(self._z_axis(first)) == abs(self._z_axis(second)):
            raise MisfitError("An entangler is no CX in the frames of its qubits.")
        control, target = (first, second) if first.last_axis == _Z else (second, first)
        target.parity ^= control.parity
        control.flip ^= target.flip
        control_sign = control.frame[2]
        target_sign = target.frame[2]
        if control_sign < 0:
            target.absorb_pauli(_X)
        if target_sign < 0:
            control.absorb_pauli(_Z)

    def measure(self, qubit: int, clbit: int, error: float) -> None:
        wire = self._wire(qubit)
        if abs(axis := self._z_axis(wire)) != _Z:
            raise MisfitError("A qubit is measured along X in its frame.")
        self.measured.add(qubit)
        self.result.readouts.append(Readout(clbit, wire.parity, axis < 0, error))

    def add_faults(self, qubits: tuple[int, ...], rates: Rates) -> None:
        wires = [self.wires[qubit] for qubit in qubits]
        time = len(self.result.rotations)
        for paulis, rate in rates.items():
            flip = parity = 0
            for wire, pauli in zip(wires, paulis, strict=True):
                if pauli:
                    axis = abs(wire.frame[pauli - 1])
                    flip ^= wire.flip if axis != _Z else 0
                    parity ^= wire.parity if axis != _X else 0
            self.result.faults[time, flip, parity] += rate
