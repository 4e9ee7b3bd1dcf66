"""What this package offers to the other packages, beside its public names."""

from ._patterns import PatternFinder
from ._polar import MAX_QUBITS, codes_of, commute, odd_in_y, on_quadric

__all__ = ["MAX_QUBITS", "PatternFinder", "codes_of", "commute", "odd_in_y", "on_quadric"]
