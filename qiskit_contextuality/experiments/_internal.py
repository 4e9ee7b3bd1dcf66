"""What this package offers to the other packages, beside its public names."""

from ._running._base import SampledExperiment

__all__ = ["SampledExperiment"]
