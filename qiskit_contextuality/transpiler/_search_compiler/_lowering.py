"""Lowering of a routed circuit to a device's gates, with as few one-qubit gates as possible.

Each qubit carries what is still owed to it as a matrix. Z rotations pass through CZ, and Paulis
pass through every entangler and become flipped results, so neither is ever paid.
"""

import cmath
import math
from collections.abc import Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import ParameterExpression, QuantumCircuit
from qiskit.circuit.library import HGate, SdgGate, SXGate, XGate, ZGate

from .._target._device import Device
from ._frames import NativeGate, NativeProgram, pauli_action

Matrix = NDArray[np.complex128]

_I = np.eye(2, dtype=complex)
_H = HGate().to_matrix()
_X = XGate().to_matrix()
_Z = ZGate().to_matrix()
_SX_INVERSE = SXGate().to_matrix().conj().T
# An angle or a matrix entry below this is what rounding has left of 0.
_TOLERANCE = 1e-7
# The gates before and after an entangler that make it a CZ. They are Clifford gates, so that the
# oracle's and the mixer's rotations stay the only others.
_CZ_FROM = {
    "cx": ([_I, _H], [_I, _H]),
    "ecr": ([SdgGate().to_matrix(), _SX_INVERSE @ _H], [_X, _H]),
}


def lower(routed: QuantumCircuit, qubits: Sequence[int], device: Device) -> NativeProgram:
    """Lower a circuit that starts in 0 and ends in measurements, with wire i on ``qubits[i]``.

    Its parameters must be the elements of one vector, and appear in Z rotations only.
    """
    lowering = _Lowering(device)
    place = dict(zip(routed.qubits, qubits, strict=True))
    measured = {}
    for instruction in routed.data:
        name = instruction.name
        operands = [place[qubit] for qubit in instruction.qubits]
        if name == "measure":
            measured[routed.find_bit(instruction.clbits[0]).index] = operands[0]
        elif name == "cz":
            lowering.cz(*operands)
        elif name == "cx":
            lowering.turn(_H, operands[1])
            lowering.cz(*operands)
            lowering.turn(_H, operands[1])
        elif instruction.is_parameterized():
            lowering.turn_symbolically(instruction.params[0], *operands)
        else:
            lowering.turn(instruction.matrix, *operands)
    order = [measured[bit] for bit in sorted(measured)]
    flips = sum(lowering.finish(qubit) << bit for bit, qubit in enumerate(order))
    # A simulator may allocate every qubit of a circuit, used or not.
    width = max(qubits) + 1 if device.fully_connected else device.target.num_qubits
    return NativeProgram(width, list(chain(*lowering.gates)), order, flips)


class _Lowering:
    def __init__(self, device: Device) -> None:
        self._device = device
        self.gates: list[list[NativeGate]] = []
        # A qubit is owed first its multiples of the oracle angles, as a Z rotation, then a matrix.
        self._owed = [_I] * device.target.num_qubits
        self._multiples: list[dict[int, float]] = [{} for _ in self._owed]
        self._in_use: set[int] = set()
        # Each qubit's layers so far, and a CZ since its last pulse for which it had to wait.
        self._layers = [0] * len(self._owed)
        self._waited: dict[int, int] = {}

    def turn(self, matrix: Matrix, qubit: int) -> None:
        self._owed[qubit] = matrix @ self._owed[qubit]

    def turn_symbolically(self, angle: ParameterExpression, qubit: int) -> None:
        sign = -1 if self._settle(qubit) else 1
        multiples = self._multiples[qubit]
        for parameter in angle.parameters:
            slope = sign * float(angle.gradient(parameter))
            multiples[parameter.index] = multiples.get(parameter.index, 0.0) + slope
        self.turn(_rz(float(angle.bind(dict.fromkeys(angle.parameters, 0.0)))), qubit)

    def cz(self, first: int, second: int) -> None:
        name, pair = self._device.couplings[first, second]
        # Qiskit translates the CZ for a target with any other entangler.
        if name not in _CZ_FROM:
            flipped = [self._settle(qubit) for qubit in pair]
            self._emit(NativeGate("cz", pair))
            for qubit, other_flipped in zip(pair, reversed(flipped), strict=True):
                if other_flipped:
                    self.turn(_Z, qubit)
            return
        before, after = _CZ_FROM[name]
        paulis = []
        for qubit, matrix in zip(pair, before, strict=True):
            self.turn(matrix, qubit)
            paulis.append(self._settle_to_pauli(qubit))
        self._emit(NativeGate(name, pair))
        self._in_use.update(pair)
        frame = pauli_action(name)[paulis[0][0], paulis[1][0], paulis[0][1], paulis[1][1]]
        for side, qubit in enumerate(pair):
            self._owed[qubit] = (
                after[side] @ (_X if frame[side] else _I) @ (_Z if frame[2 + side] else _I)
            )

    def finish(self, qubit: int) -> bool:
        """Pay up before a measurement, ending in rz and sx so that a frame can flip the result."""
        return self._settle(qubit, final=True)

    def _settle(self, qubit: int, *, final: bool = False) -> bool:
        """Emit gates until only a Z rotation and perhaps an X are owed. Say if there is an X."""
        owed = self._owed[qubit]
        keep = abs(owed[0, 0])
        flip = abs(owed[1, 0])
        trivial = min(keep, flip) < _TOLERANCE
        if trivial and not final:
            return bool(flip > keep)
        # The matrix is Rz Ry(θ) Rz(λ), and only λ and θ need gates.
        lead = 0.0 if trivial else cmath.phase(owed[0, 1] / owed[0, 0])
        if abs(keep - flip) < _TOLERANCE:
            self._emit_rz(qubit, lead + math.pi / 2, always=final)
        else:
            self._emit_rz(qubit, lead)
            self._emit_sx(qubit)
            owed = self._owed[qubit]
            self._emit_rz(qubit, cmath.phase(owed[0, 1] / owed[0, 0]) + math.pi / 2, always=final)
        self._emit_sx(qubit)
        return self._settle(qubit)

    def _settle_to_pauli(self, qubit: int) -> tuple[int, int]:
        flipped = self._settle(qubit)

        def rotation() -> float:
            diagonal = _X @ self._owed[qubit] if flipped else self._owed[qubit]
            return cmath.phase(diagonal[1, 1] / diagonal[0, 0])

        self._emit_rz(qubit, rotation())
        return int(flipped), int(abs(rotation()) > math.pi / 2)

    def _emit_rz(self, qubit: int, angle: float, *, always: bool = False) -> None:
        angle = math.remainder(angle, math.pi)
        multiples = tuple(sorted(self._multiples[qubit].items()))
        self._multiples[qubit] = {}
        self._owed[qubit] = self._owed[qubit] @ _rz(-angle)
        # On a qubit that is still in |0⟩, a Z rotation is a global phase.
        if always or (qubit in self._in_use and (multiples or abs(angle) > _TOLERANCE)):
            self._emit(NativeGate("rz", (qubit,), angle, multiples))

    def _emit_sx(self, qubit: int) -> None:
        self._owed[qubit] = self._owed[qubit] @ _SX_INVERSE
        self._in_use.add(qubit)
        self._emit(NativeGate("sx", (qubit,)))

    def _emit(self, gate: NativeGate) -> None:
        """Add a gate. A Z rotation passes through CZ gates, so it goes where it adds no layer."""
        if gate.name == "rz" and gate.qubits[0] in self._waited:
            self.gates[self._waited.pop(gate.qubits[0])].insert(0, gate)
            return
        layer = max(self._layers[qubit] for qubit in gate.qubits) + 1
        for qubit in gate.qubits:
            if gate.name != "cz":
                self._waited.pop(qubit, None)
            elif self._layers[qubit] < layer - 1 and qubit in self._in_use:
                self._waited[qubit] = len(self.gates)
            self._layers[qubit] = layer
        self.gates.append([gate])


def _rz(angle: float) -> Matrix:
    return np.array([[1, 0], [0, cmath.exp(1j * angle)]])
