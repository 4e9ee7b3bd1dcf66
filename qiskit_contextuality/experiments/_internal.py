"""What this package offers to the other packages, beside its public names."""

from .._reports import summarize
from ._base import SampledExperiment
from ._estimate import estimate_rows

__all__ = ["SampledExperiment", "estimate_rows", "summarize"]
