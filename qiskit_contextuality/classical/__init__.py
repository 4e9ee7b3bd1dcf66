"""Classical answers: exact distributions, bounds on the degree, and what follows from them."""

from ._applications import ClassicalBound, classical_bounds
from ._checker import verify_certificate
from ._distribution import violation_distribution
from ._solver import DegreeResult, solve_degree

__all__ = [
    "ClassicalBound",
    "DegreeResult",
    "classical_bounds",
    "solve_degree",
    "verify_certificate",
    "violation_distribution",
]
