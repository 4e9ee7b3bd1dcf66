"""Schedules of angles for the quasi-Grover search, and what they are predicted to do."""

from ._blind import blind_distribution
from ._design import design, shortest
from ._evolution import level_probabilities, success_probability
from ._paper import (
    binomial_distribution,
    bisect_levels,
    dynamic_beta,
    fixed_beta,
    normal_grover_queries,
)
from ._plot import plot_evolution
from ._schedule import Schedule

__all__ = [
    "Schedule",
    "binomial_distribution",
    "bisect_levels",
    "blind_distribution",
    "design",
    "dynamic_beta",
    "fixed_beta",
    "level_probabilities",
    "normal_grover_queries",
    "plot_evolution",
    "shortest",
    "success_probability",
]
