from itertools import combinations

import numpy as np
import pytest
import rustworkx
from hypothesis import given
from hypothesis import strategies as st

from qiskit_contextuality.synthesis._coupled._graph import Graph, compact_regions
from qiskit_contextuality.synthesis._coupled._network import End, find_route
from qiskit_contextuality.synthesis._coupled._polish import polished
from qiskit_contextuality.synthesis._coupled._sharing import share_gates
from qiskit_contextuality.synthesis._coupled._steiner import moved, relayed, untangle
from tests.synthesis.coupled.graphs import graphs, line, replay


def singles(size):
    return [1 << wire for wire in range(size)]


def assert_is_a_route(graph, parities, end, route):
    shown, ends = replay(graph, *route)
    assert shown >= set(parities)
    assert sorted(route.forms) == singles(graph.size)
    assert end is End.ANY or sorted(ends) == singles(graph.size)
    assert end is not End.SAME or ends == route.forms


@pytest.mark.parametrize("end", End)
@given(graph=graphs(), data=st.data(), effort=st.sampled_from([0, 0.02]))
def test_every_parity_is_shown_and_the_wires_end_as_asked(end, graph, data, effort):
    parities = data.draw(st.lists(st.integers(1, 2**graph.size - 1), max_size=12))
    wires = data.draw(st.none() | st.permutations(range(graph.size)))
    route = find_route(graph, parities, end, wires=wires, effort=effort)
    assert_is_a_route(graph, parities, end, route)
    assert wires is None or [route.forms[wire] for wire in wires] == singles(graph.size)


@pytest.mark.parametrize(("size", "weight", "count"), [(70, 3, 12), (66, 9, 3), (24, 12, 30)])
def test_it_ends_without_any_effort_on_wide_and_dense_inputs(size, weight, count):
    rng = np.random.default_rng(0)
    parities = [
        sum(1 << int(wire) for wire in rng.choice(size, weight, replace=False))
        for _ in range(count)
    ]
    route = find_route(line(size), parities, End.SAME, wires=range(size), effort=0)
    assert_is_a_route(line(size), parities, End.SAME, route)


def test_a_seed_gives_one_route():
    parities = [0b10101, 0b110010, 0b1001001, 0b1111000]
    first, second = (find_route(line(7), parities, End.PERMUTED, effort=0.05) for _ in range(2))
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
    [gaps] = graph.gaps(graph.masks([mask]))
    assert gaps == fewest if len(graph.edges) < graph.size else gaps >= fewest


@pytest.mark.parametrize("searches", [False, True])
@given(graph=graphs(3), data=st.data())
def test_any_basis_is_untangled_through_clean_wires(searches, graph, data):
    wires = data.draw(st.lists(st.integers(0, graph.size - 1), min_size=2, unique=True))
    held = sum(1 << wire for wire in wires)
    gates = st.lists(st.sampled_from(wires), min_size=2, max_size=2, unique=True)
    tangle = data.draw(st.lists(gates, max_size=20))
    forms = [form & held for form in singles(graph.size)]
    for control, target in tangle:
        forms[target] ^= forms[control]
    variables = moved([1 << wire for wire in wires], tangle)
    if searches:
        _, network = share_gates(graph, held, graph.masks([variables]), len(wires), 2, 0.1)
    else:
        network = relayed(graph, held, untangle(graph, held, variables))
    _, ends = replay(graph, forms, network)
    assert sorted(ends[wire] for wire in wires) == sorted(1 << wire for wire in wires)
    assert sum(ends) == held


@given(graphs(3, 6), st.data())
def test_polishing_keeps_the_ends_and_the_parities(graph, data):
    gates = st.sampled_from(graph.edges + [edge[::-1] for edge in graph.edges])
    network = data.draw(st.lists(gates, min_size=1, max_size=40))
    shown, ends = replay(graph, singles(graph.size), network)
    wanted = data.draw(st.sets(st.sampled_from(sorted(shown))))
    shorter = polished(graph, singles(graph.size), network, wanted, 3)
    still_shown, same_ends = replay(graph, singles(graph.size), shorter)
    assert (same_ends, len(shorter) <= len(network), still_shown >= wanted) == (ends, True, True)


def test_polishing_merges_a_swap_into_a_ladder():
    ladder, swap = [(0, 1), (2, 1), (2, 1), (0, 1)], [(1, 0), (0, 1), (1, 0)]
    assert len(polished(line(3), singles(3), ladder + swap, [0b111], 1)) == 5


def test_the_most_compact_region_of_a_lattice_is_a_square():
    lattice = rustworkx.generators.grid_graph(6, 6)
    adjacency = tuple(tuple(lattice.neighbors(node)) for node in range(36))
    assert len(Graph.of_qubits(adjacency, compact_regions(adjacency, 9)[0]).edges) == 12
    assert compact_regions(adjacency, 37) == []
