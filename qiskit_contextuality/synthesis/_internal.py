"""What this package offers to the other packages, beside its public names."""

from ._adder_tree import popcount, popcount_to_undo
from ._comparator import (
    flip_by_parity,
    less_equal,
    less_equal_constant,
    less_equal_constant_phase,
)
from ._diffusion import diffusion
from ._parity_routing._clock import Clock
from ._parity_routing._decoding import decoding
from ._parity_routing._diffusion import plan_diffusion
from ._parity_routing._graph import Graph
from ._parity_routing._moves import Budget
from ._parity_routing._network import Route, find_route, suits_twine
from ._parity_routing._polish import End
from ._parity_routing._search import SearchPlan, plan_search
from ._parity_routing._swapping import placements
from ._parity_routing._tree import Tree
from ._phase_polynomial import PhasePolynomial, violation_phase
from ._reference import reference_grover, reference_quasi_grover
from ._structure import Angle, add_controls, summed, with_sweepable_angles
from ._threshold import threshold_oracle

__all__ = [
    "Angle",
    "Budget",
    "Clock",
    "End",
    "Graph",
    "PhasePolynomial",
    "Route",
    "SearchPlan",
    "Tree",
    "add_controls",
    "decoding",
    "diffusion",
    "find_route",
    "flip_by_parity",
    "less_equal",
    "less_equal_constant",
    "less_equal_constant_phase",
    "placements",
    "plan_diffusion",
    "plan_search",
    "popcount",
    "popcount_to_undo",
    "reference_grover",
    "reference_quasi_grover",
    "suits_twine",
    "summed",
    "threshold_oracle",
    "violation_phase",
    "with_sweepable_angles",
]
