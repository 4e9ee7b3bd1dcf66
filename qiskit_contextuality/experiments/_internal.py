"""What this package offers to the other packages, beside its public names."""

from ._degree._statistics import FEW_HITS, at_least
from ._running._base import SampledExperiment

__all__ = ["FEW_HITS", "SampledExperiment", "at_least"]
