"""Classical answers: exact distributions, bounds on the degree, and what follows from them."""

from ._distribution import violation_distribution

__all__ = ["violation_distribution"]
