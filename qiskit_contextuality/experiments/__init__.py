"""The experiments, their analyses, and what a run or a dry run returns."""

from .._reports import GAME, INEQUALITY, KINDS, SEARCH, Kind
from ._audit._fixed_circuits import audit_game, audit_inequality
from ._audit._premises import game_premise, inequality_premise, search_premise
from ._audit._release_0_3 import former_game_values, former_inequality_values, former_search_values
from ._audit._search import audit_search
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

KINDS[SEARCH] = Kind(degree_summary, search_premise, audit_search, former_search_values)
KINDS[GAME] = Kind(game_summary, game_premise, audit_game, former_game_values)
KINDS[INEQUALITY] = Kind(
    inequality_summary, inequality_premise, audit_inequality, former_inequality_values
)

# Stored experiments name each class by its module, so that must be the public one.
for _name in __all__:
    globals()[_name].__module__ = __name__
