"""What this package offers to the other packages, beside its public names."""

from ._base import (
    ControlledLibraryGate,
    LibraryGate,
    candidate_methods,
    num_written,
    settings_of,
    synthesize,
    whole_number,
)
from ._oracles import is_diagonal, phased_contexts
from ._search import checked_schedule, mixer_circuit, search_circuit

__all__ = [
    "ControlledLibraryGate",
    "LibraryGate",
    "candidate_methods",
    "checked_schedule",
    "is_diagonal",
    "mixer_circuit",
    "num_written",
    "phased_contexts",
    "search_circuit",
    "settings_of",
    "synthesize",
    "whole_number",
]
