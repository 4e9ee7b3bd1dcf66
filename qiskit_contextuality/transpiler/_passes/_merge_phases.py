"""The pass that gathers context phases."""

from collections import defaultdict

from qiskit.circuit import Barrier, Bit, Gate, Measure, ParameterExpression, Qubit, Reset

from ...geometry._internal import mask_of
from ...library._internal import is_diagonal, phased_contexts
from ...synthesis._internal import PhasePolynomial
from ._known_states import KnownStates, written_qubits
from ._rewriting import RewritingPass, Step, inline


class MergeBetaPhases(RewritingPass):
    """Gather context phases into one phase polynomial, and drop what cancels.

    :class:`.ContextPhaseGate` and :class:`.ViolationPhaseGate` are gathered across every
    operation that only reads their qubits, but not across barriers or control flow. Angles may be
    symbolic, and a parameter that cancels stays in the circuit so that binding it still works.
    """

    def __init__(self) -> None:
        super().__init__()

    def _rewrite(self, steps: list[Step], known: KnownStates) -> list[Step]:
        # Stage s holds other operations, then one group of phases. Everything goes as early as
        # its wires allow.
        others: dict[int, list[Step]] = defaultdict(list)
        groups: dict[int, list[Step]] = defaultdict(list)
        earliest: dict[Bit, int] = {}
        last_group: dict[Qubit, int] = {}
        floor = 0
        for step in steps:
            wires = (*step.qubits, *step.clbits)
            stage = max([floor, *(earliest.get(wire, 0) for wire in wires)])
            if is_diagonal(step.operation):
                groups[stage].append(step)
                last_group |= {qubit: max(stage, last_group.get(qubit, 0)) for qubit in step.qubits}
                continue
            if isinstance(step.operation, Gate):
                blocked = written_qubits(step.operation, step.qubits)
            else:
                blocked = set(step.qubits)
            stage = max([stage, *(last_group[q] + 1 for q in blocked if q in last_group)])
            if not isinstance(step.operation, Gate | Barrier | Measure | Reset):
                # It may depend on classical variables, which are not among its operands.
                stage = floor = max([stage, *others])
            others[stage].append(step)
            earliest |= dict.fromkeys(wires, stage)
        return [
            step
            for stage in sorted({*others, *groups})
            for step in (*others[stage], *_merged(groups[stage]))
        ]


def _merged(group: list[Step]) -> list[Step]:
    if len(group) < 2:
        return group
    qubits = list(dict.fromkeys(qubit for step in group for qubit in step.qubits))
    position = {qubit: index for index, qubit in enumerate(qubits)}
    polynomial = PhasePolynomial()
    for step in group:
        beta = step.operation.params[0]
        for points, sign in phased_contexts(step.operation):
            polynomial.add(mask_of(position[step.qubits[point]] for point in points), beta, sign)
        if isinstance(beta, ParameterExpression):
            polynomial.constant += 0 * beta
    return [inline(polynomial.circuit(len(qubits)), qubits, diagonal=True)]
