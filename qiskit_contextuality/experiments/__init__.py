"""The two experiments, their analyses, and what a run or a dry run returns."""

from ._data import ContextualityData
from ._degree import ContextualityDegreeExperiment
from ._degree_analysis import ContextualityDegreeAnalysis
from ._estimate import Estimate
from ._inequality import ContextualityInequalityExperiment
from ._inequality_analysis import ContextualityInequalityAnalysis

__all__ = [
    "ContextualityData",
    "ContextualityDegreeAnalysis",
    "ContextualityDegreeExperiment",
    "ContextualityInequalityAnalysis",
    "ContextualityInequalityExperiment",
    "Estimate",
]

# Stored experiments name each class by its module, so that must be the public one.
for _name in __all__:
    globals()[_name].__module__ = __name__
