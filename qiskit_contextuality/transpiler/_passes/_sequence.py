"""The order of the passes."""

from ._fold_comparators import FoldComparators
from ._merge_phases import MergeBetaPhases
from ._pair_popcounts import PairPopcountAdders
from ._rewriting import RewritingPass


def rewriting_passes(qubits_initially_zero: bool) -> list[RewritingPass]:
    """Return the passes, in the order in which the stage runs them."""
    # Pairs first: folding expands comparators into gates that no longer show they only read.
    return [
        PairPopcountAdders(qubits_initially_zero=qubits_initially_zero),
        FoldComparators(qubits_initially_zero=qubits_initially_zero),
        MergeBetaPhases(),
    ]
