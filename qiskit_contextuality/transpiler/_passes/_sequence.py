"""The order of the passes."""

from collections.abc import Callable

from ._fold_comparators import FoldComparators
from ._merge_phases import MergeBetaPhases
from ._pair_popcounts import PairPopcountAdders
from ._rewriting import RewritingPass


def rewriting_passes(
    qubits_initially_zero: bool, is_kept: Callable[[str], bool]
) -> list[RewritingPass]:
    """Return the passes in their order, without those that would replace a gate of a kept name."""
    # Pairs first: folding expands comparators into gates that no longer show they only read.
    passes_and_gates = [
        (PairPopcountAdders(qubits_initially_zero=qubits_initially_zero), ["popcount"]),
        (
            FoldComparators(qubits_initially_zero=qubits_initially_zero),
            ["less_equal", "less_equal_constant", "context_parity"],
        ),
        (MergeBetaPhases(), ["violation_phase", "context_phase"]),
    ]
    return [
        rewriting
        for rewriting, gates in passes_and_gates
        if not any(is_kept(f"contextuality_{gate}") for gate in gates)
    ]
