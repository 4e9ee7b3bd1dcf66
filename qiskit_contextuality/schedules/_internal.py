"""What this package offers to the other packages, beside its public names."""

from ._blind import MAX_SEARCH_CONTEXTS, lowest_occupied, possible_levels
from ._design import MAX_QUERIES
from ._evolution import Amplitudes, Floats, evolve, phase_oracles, threshold_oracles
from ._optimizer import greedy_payoffs, optimize
from ._qaoa import (
    blind_angles,
    change_of,
    qaoa_shares,
    unentangled_shares,
    varied,
    warn_of_idle_mixers,
)

__all__ = [
    "MAX_QUERIES",
    "MAX_SEARCH_CONTEXTS",
    "Amplitudes",
    "Floats",
    "blind_angles",
    "change_of",
    "evolve",
    "greedy_payoffs",
    "lowest_occupied",
    "optimize",
    "phase_oracles",
    "possible_levels",
    "qaoa_shares",
    "threshold_oracles",
    "unentangled_shares",
    "varied",
    "warn_of_idle_mixers",
]
