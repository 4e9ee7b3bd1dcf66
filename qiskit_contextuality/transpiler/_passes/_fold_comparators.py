"""The pass that simplifies comparisons with what is known about their qubits."""

from math import pi

from qiskit.circuit import Qubit
from qiskit.circuit.library import XGate

from ...library import ContextParityGate, ContextPhaseGate, LessEqualConstantGate, LessEqualGate
from ...library._internal import settings_of
from ...synthesis._internal import less_equal, less_equal_constant, less_equal_constant_phase
from ._known_states import KnownStates
from ._rewriting import RewritingPass, inline
from ._steps import Step

# A ripple with fewer ancillas than this is so narrow that a table costs less. By hand.
_FEWEST_ANCILLAS = 3


class FoldComparators(RewritingPass):
    """Turn comparisons with a known register into constant ones, and kickbacks into phases.

    A register is known when X gates have set it from 0 or from a reset, and it has only been read
    since. A flag is known to be in ``|−⟩`` in the same way, after X and H.

    Args:
        qubits_initially_zero: Whether the circuit starts in 0, as it does in ``transpile``.
    """

    def _rewrite(self, steps: list[Step], known: KnownStates) -> list[Step]:
        rewritten = []
        for step in steps:
            if not isinstance(
                step.operation, LessEqualGate | LessEqualConstantGate | ContextParityGate
            ):
                known.apply(step.operation, step.qubits)
                rewritten.append(step)
                continue
            flag = step.qubits[-1]
            kicks_back = known.get(flag) == "-"
            for folded in _with_constant(step, known):
                ripple = _on_known_qubits(folded, step.qubits, known, kicks_back)
                rewritten += ripple or (_as_phase(folded) if kicks_back else [folded])
            known.apply(step.operation, step.qubits)
            if kicks_back:
                known[flag] = "-"
        return rewritten


def _with_constant(step: Step, known: KnownStates) -> list[Step]:
    if not isinstance(step.operation, LessEqualGate):
        return [step]
    [size] = settings_of(step.operation)
    x = step.qubits[:size]
    y = step.qubits[size:-1]
    flag = step.qubits[-1]
    if (value := known.integer(y)) is not None:
        return [Step(LessEqualConstantGate(size, value), (*x, flag))]
    if (value := known.integer(x)) is not None:
        return [Step(LessEqualConstantGate(size, value - 1), (*y, flag)), Step(XGate(), (flag,))]
    return [step]


def _on_known_qubits(
    step: Step, nearby: tuple[Qubit, ...], known: KnownStates, kicks_back: bool
) -> list[Step]:
    """Compare with a wide constant in linear size, borrowing known qubits such as its own."""
    if not isinstance(step.operation, LessEqualConstantGate):
        return []
    spare = [
        qubit
        for qubit in dict.fromkeys([*nearby, *known])
        if known.get(qubit) in ("0", "1") and qubit not in step.qubits
    ]
    size, value = settings_of(step.operation)
    circuit = less_equal_constant(size, value, "ripple", 0, kickback=kicks_back)
    if not _FEWEST_ANCILLAS <= (needed := circuit.num_qubits - len(step.qubits)) <= len(spare):
        return []
    clearing = [Step(XGate(), (qubit,)) for qubit in spare[:needed] if known[qubit] == "1"]
    return [*clearing, inline(circuit, [*step.qubits, *spare]), *clearing]


def _as_phase(step: Step) -> list[Step]:
    gate = step.operation
    operands = step.qubits[:-1]
    if isinstance(gate, ContextParityGate):
        size, sign = settings_of(gate)
        return [Step(ContextPhaseGate(size, sign, pi), operands)]
    if isinstance(gate, LessEqualGate):
        return [inline(less_equal(*settings_of(gate), kickback=True), operands)]
    if isinstance(gate, LessEqualConstantGate):
        phase = less_equal_constant_phase(*settings_of(gate))
        return [step if phase is None else inline(phase, operands)]
    return [step]
