"""What this package offers to the other packages, beside its public names."""

from ._adder_tree import popcount_by_adders, popcount_with_garbage
from ._comparator import (
    deciding_bits,
    flip_by_parity,
    less_equal,
    less_equal_constant_by_ripple,
    less_equal_constant_phase,
    less_equal_constant_without_ancilla,
)
from ._coupled._decoding import decoding
from ._coupled._diffusion import plan_diffusion
from ._coupled._graph import Adjacency, Graph, compact_regions
from ._coupled._network import EFFORTS, LAYER_COST, End, Route, find_route, least_effort
from ._coupled._search import SearchPlan, plan_search, there_and_back
from ._coupled._swapping import placements
from ._coupled._tree import Tree
from ._diffusion import diffusion_by_and_tree, diffusion_by_table
from ._fourier import count_from_zero, popcount_by_fourier
from ._parity_network import closed_network, open_network
from ._phase_polynomial import PhasePolynomial, append_network, ladder_network, pauli_evolution
from ._phase_runs import phase_runs
from ._reference import reference_grover, reference_quasi_grover
from ._structure import Angle, add_controls, with_sweepable_angles
from ._threshold import adder_count, fourier_count, threshold_oracle

__all__ = [
    "EFFORTS",
    "LAYER_COST",
    "Adjacency",
    "Angle",
    "End",
    "Graph",
    "PhasePolynomial",
    "Route",
    "SearchPlan",
    "Tree",
    "add_controls",
    "adder_count",
    "append_network",
    "closed_network",
    "compact_regions",
    "count_from_zero",
    "deciding_bits",
    "decoding",
    "diffusion_by_and_tree",
    "diffusion_by_table",
    "find_route",
    "flip_by_parity",
    "fourier_count",
    "ladder_network",
    "least_effort",
    "less_equal",
    "less_equal_constant_by_ripple",
    "less_equal_constant_phase",
    "less_equal_constant_without_ancilla",
    "open_network",
    "pauli_evolution",
    "phase_runs",
    "placements",
    "plan_diffusion",
    "plan_search",
    "popcount_by_adders",
    "popcount_by_fourier",
    "popcount_with_garbage",
    "reference_grover",
    "reference_quasi_grover",
    "there_and_back",
    "threshold_oracle",
    "with_sweepable_angles",
]
