"""What this package offers to the other packages, beside its public names."""

from ._level_sampler import check_samplable
from ._trajectory_sampler import TrajectorySampler

__all__ = ["TrajectorySampler", "check_samplable"]
