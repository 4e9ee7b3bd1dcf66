"""The pass that gathers context phases."""

from ...library._internal import is_diagonal
from ._blocks import in_layers
from ._diagonal_gates import as_block
from ._known_states import KnownStates
from ._rewriting import RewritingPass
from ._steps import Step


class MergeBetaPhases(RewritingPass):
    """Gather context phases into one phase polynomial, and drop what cancels.

    :class:`.ContextPhaseGate` and :class:`.ViolationPhaseGate` are gathered across every
    operation that only reads their qubits, but not across barriers or control flow. Angles may be
    symbolic, and a parameter that cancels stays in the circuit so that binding it still works.
    """

    def __init__(self) -> None:
        super().__init__()

    def _rewrite(self, steps: list[Step], known: KnownStates) -> list[Step]:
        rewritten = []
        for others, group in in_layers(steps, is_diagonal):
            rewritten += others + (group if len(group) < 2 else [as_block(group)])
        return rewritten
