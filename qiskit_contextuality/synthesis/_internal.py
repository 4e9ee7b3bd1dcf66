"""What this package offers to the other packages, beside its public names."""

from ._adder_tree import popcount, popcount_to_undo
from ._angles import Angle, AngleSum, is_whole_turns, numeric
from ._comparator import (
    flip_by_parity,
    less_equal,
    less_equal_constant,
    less_equal_constant_phase,
)
from ._diffusion import diffusion
from ._parity_network import Network, restoring_network
from ._parity_routing._budget import Budget
from ._parity_routing._closed_forms import parity_twine, suits_twine
from ._parity_routing._diffusion import plan_diffusion
from ._parity_routing._expansion import expansion_network
from ._parity_routing._graph import Graph
from ._parity_routing._placement import placements
from ._parity_routing._route import Ending, Route
from ._parity_routing._search_plan import SearchPlan, plan_search
from ._parity_routing._strategies import find_route, open_route_from
from ._parity_routing._timeline import Timeline, entanglers_of
from ._parity_routing._tree import Tree
from ._phase_polynomial import NetworkGate, PhasePolynomial, gates_along, violation_phase
from ._reference import reference_grover, reference_quasi_grover
from ._structure import add_controls, with_sweepable_angles
from ._threshold import threshold_oracle

__all__ = [
    "Angle",
    "AngleSum",
    "Budget",
    "Ending",
    "Graph",
    "Network",
    "NetworkGate",
    "PhasePolynomial",
    "Route",
    "SearchPlan",
    "Timeline",
    "Tree",
    "add_controls",
    "diffusion",
    "entanglers_of",
    "expansion_network",
    "find_route",
    "flip_by_parity",
    "gates_along",
    "is_whole_turns",
    "less_equal",
    "less_equal_constant",
    "less_equal_constant_phase",
    "numeric",
    "open_route_from",
    "parity_twine",
    "placements",
    "plan_diffusion",
    "plan_search",
    "popcount",
    "popcount_to_undo",
    "reference_grover",
    "reference_quasi_grover",
    "restoring_network",
    "suits_twine",
    "threshold_oracle",
    "violation_phase",
    "with_sweepable_angles",
]
