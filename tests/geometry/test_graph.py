import pytest
import rustworkx as rx
from hypothesis import given

from qiskit_contextuality import Geometry, geometries
from tests.geometry import oracles
from tests.geometry.strategies import instances, quick


def test_incidence_graph():
    graph = Geometry([(0, 2), (2,)], [1, -1]).incidence_graph()
    edges = {(graph[a], graph[b]) for a, b in graph.edge_list()}
    assert edges == {(("point", p), ("context", c)) for p, c in [(0, 0), (2, 0), (2, 1)]}


@quick
@given(instances(max_points=40, max_contexts=14))
def test_components_are_those_of_the_incidence_graph(geometry):
    graph = geometry.incidence_graph()
    parts = [
        sorted(graph[node][1] for node in nodes if graph[node][0] == "context")
        for nodes in rx.connected_components(graph)
    ]
    assert geometry.components() == [geometry.subgeometry(part) for part in sorted(parts) if part]


@pytest.mark.parametrize("name", ["pentagram", "eloily", "hexagon", "W(5,2)", "perpset:3"])
def test_renumbering_is_an_isomorphism(name):
    geometry = geometries.from_name(name)
    other = oracles.renumbered(geometry.subgeometry(range(geometry.num_contexts)[::-1]), seed=0)
    assert geometry.is_isomorphic(other)


def test_the_hexagons_are_isomorphic_and_their_complements_are_not():
    classical, skew = geometries.hexagon(), geometries.hexagon("skew")
    assert classical.is_isomorphic(skew)
    assert not geometries.complement(classical).is_isomorphic(geometries.complement(skew))


def test_isomorphism_agrees_with_plain_vf2():
    answers = set()
    for seed in range(150):
        pair = [oracles.random_geometry(5, 4, 2 * seed + j, sizes=(2,)) for j in range(2)]
        graphs = [geometry.incidence_graph() for geometry in pair]
        expected = rx.is_isomorphic(*graphs, node_matcher=lambda a, b: a[0] == b[0])
        assert pair[0].is_isomorphic(pair[1]) == expected
        answers.add(expected)
    assert answers == {True, False}
