"""What this package offers to the other packages, beside its public names."""

from ._lower._cheap import cheap_lower_bound

__all__ = ["cheap_lower_bound"]
