from itertools import combinations, pairwise

import numpy as np
import pytest
import rustworkx
from hypothesis import given, settings
from hypothesis import strategies as st

from qiskit_contextuality.synthesis._internal import (
    Budget,
    Ending,
    Graph,
    Route,
    Timeline,
    find_route,
)
from qiskit_contextuality.synthesis._parity_routing._elimination import (
    isolate_variables,
    sets_after,
    through_clean_wires,
)
from qiskit_contextuality.synthesis._parity_routing._resynthesis import resynthesize
from qiskit_contextuality.synthesis._parity_routing._shared_network import shared_network
from tests.synthesis.parity_routing.graphs import graphs, line, replay


def singles(size):
    return [1 << wire for wire in range(size)]


def assert_is_a_route(graph, parities, end, route):
    shown, ends = replay(graph, *route)
    assert shown >= set(parities)
    assert sorted(route.start) == singles(graph.size)
    assert end is Ending.ANY or sorted(ends) == singles(graph.size)
    assert end is not Ending.SAME or ends == route.start


@pytest.mark.parametrize("end", Ending)
@given(graph=graphs(), data=st.data(), effort=st.sampled_from([0, 0.002]))
def test_every_parity_is_visited_and_the_wires_end_as_asked(end, graph, data, effort):
    parities = data.draw(st.lists(st.integers(1, 2**graph.size - 1), max_size=12))
    may_place = data.draw(st.booleans())
    budget = Budget(effort, 0.5, has_rzz=data.draw(st.booleans()))
    route = find_route(graph, frozenset(parities), end, budget, may_place=may_place)
    assert_is_a_route(graph, parities, end, route)
    assert may_place or route.start == singles(graph.size)


@pytest.mark.parametrize(("size", "weight", "count"), [(70, 3, 12), (66, 9, 3), (24, 12, 30)])
def test_it_ends_without_any_effort_on_wide_and_dense_inputs(size, weight, count):
    rng = np.random.default_rng(0)
    parities = [
        sum(1 << int(wire) for wire in rng.choice(size, weight, replace=False))
        for _ in range(count)
    ]
    route = find_route(line(size), frozenset(parities), Ending.SAME, Budget(0, 0.1))
    assert_is_a_route(line(size), parities, Ending.SAME, route)


def test_a_seed_gives_one_route():
    parities = [0b10101, 0b110010, 0b1001001, 0b1111000]
    arguments = frozenset(parities), Ending.PERMUTED, Budget(0.01, 0.1)
    first, second = (find_route.__wrapped__(line(7), *arguments, may_place=True) for _ in range(2))
    assert first == second


@given(graphs(), st.data())
def test_gaps_never_undercount_the_smallest_joining_set(graph, data):
    mask = data.draw(st.integers(1, 2**graph.size - 1))
    members = [wire for wire in range(graph.size) if mask >> wire & 1]
    others = sorted(set(range(graph.size)) - set(members))
    fewest = next(
        count
        for count in range(graph.size)
        for extra in combinations(others, count)
        if rustworkx.is_connected(graph.as_rustworkx.subgraph([*members, *extra]))
    )
    gaps = len(graph.tree(mask).edges) + 1 - len(members)
    assert gaps == fewest if len(graph.edges) < graph.size else gaps >= fewest


@pytest.mark.parametrize("by_beam", [False, True])
@given(graph=graphs(3), data=st.data())
def test_any_basis_is_isolated_through_clean_wires(by_beam, graph, data):
    wires = data.draw(st.lists(st.integers(0, graph.size - 1), min_size=2, unique=True))
    held = sum(1 << wire for wire in wires)
    gates = st.lists(st.sampled_from(wires), min_size=2, max_size=2, unique=True)
    tangle = data.draw(st.lists(gates, max_size=20))
    forms = [form & held for form in singles(graph.size)]
    for control, target in tangle:
        forms[target] ^= forms[control]
    variables = sets_after(tangle, [1 << wire for wire in wires])
    if by_beam:
        _, network = shared_network(
            graph, held, graph.words(variables)[None], len(wires), Budget(0, 0.1)
        )
    else:
        network = through_clean_wires(graph, held, isolate_variables(graph, held, variables))
    _, ends = replay(graph, forms, network)
    assert sorted(ends[wire] for wire in wires) == sorted(1 << wire for wire in wires)
    assert sum(ends) == held


@settings(max_examples=60)
@given(graphs(3, 9), st.data())
def test_resynthesis_keeps_the_ends_and_the_parities(graph, data):
    gates = st.sampled_from(graph.edges + [edge[::-1] for edge in graph.edges])
    network = data.draw(st.lists(gates, min_size=1, max_size=40))
    shown, ends = replay(graph, singles(graph.size), network)
    wanted = data.draw(st.sets(st.sampled_from(sorted(shown))))
    route = Route(singles(graph.size), network)
    shorter = resynthesize(graph, route, wanted, Ending.SAME, Budget(1e-3, 0)).network
    still_shown, same_ends = replay(graph, singles(graph.size), shorter)
    assert (same_ends, len(shorter) <= len(network), still_shown >= wanted) == (ends, True, True)


def test_resynthesis_merges_a_swap_into_a_ladder():
    ladder, swap = [(0, 1), (2, 1), (2, 1), (0, 1)], [(1, 0), (0, 1), (1, 0)]
    route = Route(singles(3), ladder + swap)
    assert len(resynthesize(line(3), route, [0b111], Ending.SAME, Budget(0, 0)).network) == 5


def test_a_region_grows_compactly_and_around_what_is_barred():
    lattice = Graph(36, rustworkx.generators.grid_graph(6, 6).edge_list())
    regions = lattice.grown([[root] for root in range(36)], 9)
    assert max(len(lattice.among(region).edges) for region in regions) == 12
    assert lattice.grown([[0]], 37) == []
    assert line(5).grown([[1], [4]], 2, np.array([0, 0, 0, np.inf, 0])) == [[1, 0]]


@pytest.mark.parametrize("size", [4, 9, 30])
def test_all_pairs_on_a_line_take_the_closed_form(size):
    pairs = frozenset(1 << a | 1 << b for a, b in combinations(range(size), 2))
    route = find_route(line(size), pairs, Ending.PERMUTED, Budget(0, 0.5))
    assert_is_a_route(line(size), pairs, Ending.PERMUTED, route)
    assert len(route.network) <= size**2 - 1
    assert (
        Timeline(pulse_time=0).extend(("cx", gate) for gate in route.network).duration <= 4 * size
    )


def test_a_long_line_is_found_in_a_heavy_hex_lattice(kingston):
    graph = Graph(156, kingston.coupling_map.get_edges())
    path = graph.line(100)
    assert len(set(path)) == 100
    assert all(b in graph.neighbors[a] for a, b in pairwise(path))


@pytest.mark.parametrize(("ending", "gates"), [(Ending.PERMUTED, 5), (Ending.ANY, 3)])
def test_the_worked_example_of_the_strategies(ending, gates):
    route = find_route(line(3), frozenset([0b011, 0b101]), ending, Budget(1e-3, 0.1))
    assert len(route.network) <= gates


@given(graphs())
def test_edge_colours_are_matchings_and_few(graph):
    rounds = graph.edge_colours()
    assert sorted(edge for edges in rounds for edge in edges) == graph.edges
    assert all(len({wire for edge in edges for wire in edge}) == 2 * len(edges) for edges in rounds)
    degree = max(map(len, graph.neighbors))
    assert len(rounds) <= (degree if rustworkx.is_bipartite(graph.as_rustworkx) else degree + 1)
