import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.transpiler import CouplingMap

from qiskit_contextuality import geometries
from qiskit_contextuality._gf2 import Span
from qiskit_contextuality.geometry import reduce_geometry
from qiskit_contextuality.geometry._internal import system_of
from qiskit_contextuality.synthesis._internal import Budget, Graph, plan_search
from qiskit_contextuality.synthesis._parity_routing._search_oracle import oracle_from_points
from tests.support import small_geometries
from tests.synthesis.parity_routing.graphs import assert_on_edges, line, replay
from tests.transpiler.circuits import mixed_instance

HEAVY_HEX = Graph(115, CouplingMap.from_heavy_hex(7).get_edges())


def parities_of(geometry):
    return tuple(dict.fromkeys(system_of(reduce_geometry(geometry).geometry).masks))


@pytest.mark.parametrize(
    ("geometry", "most_gates"),
    [
        (geometries.eloily(), 450),
        (geometries.hyperbolic_quadric(3), 1200),
        (mixed_instance(8, 45, 0), 200),
        (mixed_instance(24, 25, 0), 300),
    ],
    ids=["eloily", "hyperbolic", "many contexts", "many points"],
)
def test_searches_of_any_size_have_a_plan(geometry, most_gates):
    parities, rank = parities_of(geometry), geometry.rank
    [region] = HEAVY_HEX.grown([[24]], rank)
    plan = plan_search(HEAVY_HEX, tuple(region), parities, rank + 2, Budget(0.05, 0.1))[0]
    graph = HEAVY_HEX.among(plan.wires)
    shown, ends = replay(graph, *plan.oracle)
    assert shown >= set(parities)
    assert len(Span(ends)) == sum(map(bool, ends)) == rank
    assert len(plan.oracle.network) <= most_gates
    assert_on_edges(graph, plan.diffusion(np.pi))


@given(small_geometries(7, 12).filter(lambda geometry: geometry.rank > 1), st.integers(0, 9))
def test_an_oracle_from_short_variables_shows_every_parity(geometry, seed):
    parities, graph = list(parities_of(geometry)), line(geometry.rank)
    route = oracle_from_points(graph, parities, Budget(0.001, 0.1, seed))
    assert replay(graph, *route)[0] >= set(parities)
    assert len(Span(route.start)) == geometry.rank
