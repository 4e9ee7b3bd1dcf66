"""The experiments, their analyses, and what a run or a dry run returns."""

from .._reports import KINDS, Kind
from ._data import ContextualityData
from ._degree._analysis import ContextualityDegreeAnalysis
from ._degree._experiment import ContextualityDegreeExperiment
from ._degree._summary import degree_summary
from ._estimate import Estimate
from ._game._analysis import ContextualityGameAnalysis
from ._game._experiment import ContextualityGameExperiment
from ._game._summary import game_summary
from ._inequality._analysis import ContextualityInequalityAnalysis
from ._inequality._experiment import ContextualityInequalityExperiment
from ._inequality._summary import inequality_summary
from ._premises import degree_premise, game_premise, inequality_premise

__all__ = [
    "ContextualityData",
    "ContextualityDegreeAnalysis",
    "ContextualityDegreeExperiment",
    "ContextualityGameAnalysis",
    "ContextualityGameExperiment",
    "ContextualityInequalityAnalysis",
    "ContextualityInequalityExperiment",
    "Estimate",
]

KINDS.update(
    ContextualityDegreeExperiment=Kind(degree_summary, degree_premise),
    ContextualityGameExperiment=Kind(game_summary, game_premise),
    ContextualityInequalityExperiment=Kind(inequality_summary, inequality_premise),
)

# Stored experiments name each class by its module, so that must be the public one.
for _name in __all__:
    globals()[_name].__module__ = __name__
