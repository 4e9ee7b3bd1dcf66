"""What this package offers to the other packages, beside its public names."""

from ._enumeration import check_enumerable

__all__ = ["check_enumerable"]
