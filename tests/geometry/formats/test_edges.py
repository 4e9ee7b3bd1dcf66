"""Graphs for Max-Cut, from files and from rustworkx."""

from contextlib import nullcontext
from itertools import product

import pytest
import rustworkx as rx
from hypothesis import given
from hypothesis import strategies as st

from qiskit_contextuality import Geometry
from qiskit_contextuality._reports import cut_report
from qiskit_contextuality.classical import solve_degree
from qiskit_contextuality.geometry._formats import _builder

PAIRS = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)]
SIGNED, PLAIN = Geometry(PAIRS, [-1, -1, -1, -1, 1]), Geometry(PAIRS, [-1] * 5)
WEIGHTED = "1 2 1\n2 3 1\n3 4 1\n4 1 1\n1 3 -1\n"
UNWEIGHTED = "1 2\n2 3\n3 4\n4 1\n1 3\n"
RUDY = f"4 5\n{WEIGHTED}"
DIMACS = "c a kite\np edge 4 5\n" + "".join(f"e {line}\n" for line in UNWEIGHTED.splitlines())


@pytest.mark.parametrize("format", [None, "edges"])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (RUDY, SIGNED),
        (RUDY.replace("\n", " \r\n"), SIGNED),
        (RUDY.replace(" ", ";"), SIGNED),
        (RUDY.replace("1\n", "1.000000\n"), SIGNED),
        (f"# by rudy\nA kite\n{RUDY}".encode("utf-16"), SIGNED),
        ("4 5\n0 1 1\n1 2 +1\n2 3 1\n3 0 1\n0 2 -1", SIGNED),
        (DIMACS, PLAIN),
        (DIMACS.replace("p edge", "p col").replace(" ", "\t"), PLAIN),
        (DIMACS.replace("p edge 4 5\n", ""), PLAIN),
        ("p edge 4 5\n" + "".join(f"e {line}\n" for line in WEIGHTED.splitlines()), SIGNED),
    ],
    ids=lambda value: str(value)[:12],
)
def test_formats_with_a_mark_of_their_own(read, text, expected, format):
    fits_two = format is None and expected == SIGNED
    with pytest.warns(UserWarning, match='"signed".*"edges"') if fits_two else nullcontext():
        assert read(text, name="G5", format=format) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (UNWEIGHTED, PLAIN),
        (WEIGHTED, SIGNED),
        ("source,target,weight\n" + WEIGHTED.replace(" ", ","), SIGNED),
        ("weight,source,target\n1,1,2\n1,2,3\n1,3,4\n1,4,1\n-1,1,3", SIGNED),
        (WEIGHTED.replace("-1", "(1)"), SIGNED),
        (repr(PAIRS), PLAIN),
        ("".join(f"{a} {b} {{}}\n" for a, b in PAIRS), PLAIN),
        ("".join(f"{a} {b} {{'weight': {1 - 2 * (b == a + 2)}}}\n" for a, b in PAIRS), SIGNED),
    ],
    ids=lambda value: str(value)[:12],
)
def test_plain_lists(read, text, expected):
    assert read(text, format="edges") == expected


def test_a_plain_list_is_never_assumed(read):
    with pytest.raises(ValueError, match='format="edges"'):
        read(UNWEIGHTED)


def test_announced_nodes_without_edges_are_points(read):
    assert read(f"9 5\n{WEIGHTED}", format="edges").num_points == 9
    assert read(DIMACS.replace("edge 4", "edge 9"), format="dimacs").num_points == 9


@pytest.mark.parametrize("count", [5, 10])
def test_edges_in_both_directions(read, count):
    text = DIMACS.replace("4 5", f"4 {count}") + "".join(f"e {b + 1} {a + 1}\n" for a, b in PAIRS)
    with pytest.warns(UserWarning, match="only 5 are distinct"):
        assert read(text).num_contexts == 10
    assert read(text, distinct=True) == PLAIN


def test_a_loop_is_left_out(read):
    with pytest.warns(UserWarning, match='itself .* line 7.*format="operator"'):
        assert read(f"4 6\n{WEIGHTED}2 2 1\n", format="edges") == SIGNED


@pytest.mark.parametrize(
    ("text", "format", "message"),
    [
        (RUDY.replace("2 3 1", "2 3 7.5"), None, "line 3: the weight is 7.5, and only whole"),
        ("3 2\n1 2 0.5\n2 3 -0.25\n", None, "line 2: the weight is 0.5"),
        (RUDY.replace("2 3 1", "2 3 0"), "signed", "line 3: the sign is 0"),
        (WEIGHTED.replace("2 3 1", "2 3 nan"), "edges", "line 2: the weight is 'nan'"),
        ("a,b,weight\n1,2,heavy\n2,3,light", "edges", "line 2: the weight is 'heavy'"),
        ("NaN,2\n2,3\n", "edges", "line 1: 'NaN' is no node's number"),
        ("1;2;1,5\n", "edges", "line 1: the weight is 1.5"),
        (RUDY.replace("1 3 -1\n", ""), None, "line 1: it announces 5 edges, and the file has 4"),
        (DIMACS + "e 2 4\n", None, "line 2: it announces 5 edges, and the file has 6"),
        (RUDY.replace("2 3 1", "2 5 1"), None, "line 3: it has node 5, and line 1 announces 4"),
        (RUDY.replace("2 3 1", "0 3 1"), None, "line 4: the nodes count from 0"),
        (RUDY.replace("2 3 1", "2 3"), None, "line 3: it has 2 entries, and line 2 has 3"),
        (DIMACS + "n 1 5\n", None, "line 8: 'n 1 5' is no edge"),
        (UNWEIGHTED + "4 five\n", "edges", "line 6: 'five' is no node's number"),
        (f"4 5\n{UNWEIGHTED}", "edges", "line 1: '4 5' may be an edge, or the numbers"),
        ("1000001 1\n1 2 1\n", None, "line 1: .* past the limit"),
        ("p edge 5 30000001\ne 1 2\n", None, "line 1: .* past the limit"),
        (f"p edge {'1' + '0' * 5000} 1\ne 1 2\n", None, "line 1: .* past the limit"),
        ("1 1000001\n", "edges", "line 1: .* past the limit"),
        ("1 2\n0 1000000\n", "edges", "line 2: .* past the limit"),
        ("p edge 3 0\n", None, "no contexts"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_faults(read, text, format, message):
    with pytest.raises(ValueError, match=message):
        read(text, format=format)


def test_the_limit_on_contexts(read, monkeypatch):
    monkeypatch.setattr(_builder, "MAX_CONTEXTS", 3)
    with pytest.raises(ValueError, match=r"line 4: .* past the limit"):
        read(UNWEIGHTED, format="edges")


def test_edges_are_not_written(tmp_path):
    with pytest.raises(ValueError, match="only read"):
        PLAIN.write(tmp_path / "graph", format="edges")


NODE = st.integers(0, 5)
EDGE = st.tuples(NODE, NODE, st.sampled_from([1, -1, 2, -3])).filter(
    lambda edge: edge[0] != edge[1]
)


@given(edges=st.lists(EDGE, min_size=1, max_size=12))
def test_the_cut_is_that_of_brute_force(read, edges):
    graph = rx.PyGraph()
    graph.add_nodes_from(range(6))
    graph.add_edges_from(edges)
    geometry = Geometry.from_graph(graph)
    text = f"6 {len(edges)}\n" + "".join(f"{a + 1} {b + 1} {weight}\n" for a, b, weight in edges)
    assert read(text, format="edges", distinct=False) == geometry

    def cut(sides):
        return sum(weight for a, b, weight in edges if sides[a] != sides[b])

    best, result = max(map(cut, product((1, -1), repeat=6))), solve_degree(geometry)
    fields, _ = cut_report(geometry, result.lower, result.upper)
    assert fields["cut"] == fields["cut_bound"] == best
    assert cut(result.assignment) == geometry.objective(result.assignment) == best


def test_payloads_and_removed_nodes():
    graph = rx.PyGraph()
    graph.add_nodes_from("abcde")
    graph.add_edges_from([(0, 2, None), (2, 3, -1.0), (3, 4, {"weight": -1}), (4, 0, {"k": 2})])
    graph.remove_node(1)
    assert Geometry.from_graph(graph) == Geometry([(0, 2), (2, 3), (3, 4), (4, 0)], [-1, 1, 1, -1])
    graph.add_edge(3, 3, 1)
    with pytest.warns(UserWarning, match="itself .* node 'd'"):
        assert Geometry.from_graph(graph).num_contexts == 4
    for weight in (2.5, "1", 1j, {"weight": 0.5}):
        graph.update_edge(0, 2, weight)
        with pytest.raises(ValueError, match=r"edge \('a', 'c'\), the weight is .* only whole"):
            Geometry.from_graph(graph)


def test_what_is_no_graph():
    with pytest.raises(TypeError, match="to_undirected"):
        Geometry.from_graph(rx.generators.directed_cycle_graph(3))
    with pytest.raises(TypeError, match="PyGraph, not list"):
        Geometry.from_graph(PAIRS)
    with pytest.raises(ValueError, match="no edge"):
        Geometry.from_graph(rx.PyGraph())
