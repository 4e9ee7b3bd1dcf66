"""Keeping every ``rzz`` within [0, π/2], which is all that IBM's devices have calibrated.

Write the angle as θ = kπ + r, with r between −π/2 and π/2. Then ``rzz(kπ)`` is ``rz(kπ)`` on both
qubits, up to a global phase. An X before and after, on one qubit, changes the sign of r. For a free
parameter the same is done in its expression, with r = arctan(tan θ), so any value may be bound.
"""

import math
from collections.abc import Iterable, Iterator

from qiskit.circuit.library import RXGate, RZGate, RZZGate, XGate

from ...synthesis._internal import AngleSum, numeric
from ._diagonal_gates import is_standard
from ._steps import Step, global_phase_step


def with_legal_rzz_angles(steps: Iterable[Step]) -> Iterator[Step]:
    """Yield the same circuit, with the angle of each ``rzz`` between 0 and π/2."""
    for step in steps:
        if step.operation.name == "rzz" and is_standard(step.operation):
            yield from _folded(step)
        else:
            yield step


def _folded(step: Step) -> Iterator[Step]:
    [angle] = step.operation.params
    first = step.qubits[:1]
    before = []
    after = []
    if (value := numeric(angle)) is not None:
        angle = value
        rest = math.remainder(value, math.pi)
        if rest < 0:
            before = after = [Step(XGate(), first)]
    else:
        rest = angle.tan().arctan()
        flip = math.pi / 2 * (1 - rest.sign())
        before = [Step(RXGate(flip), first)]
        after = [Step(RXGate(-flip), first)]
    yield from before
    yield Step(RZZGate(abs(rest)), step.qubits)
    yield from after
    if value is None or rest != value:
        for qubit in step.qubits:
            yield Step(RZGate(angle - rest), (qubit,))
        phase = AngleSum()
        phase.add(angle, 0.5)
        phase.add(rest, -0.5)
        yield global_phase_step(phase)
