"""Files of graphs as their owners mean them: names, weights, signs and lines of counts."""

import networkx as nx
import pytest

from qiskit_contextuality import Geometry
from tests.geometry import problems
from tests.geometry.formats.test_reading import SAVED_AS
from tests.geometry.problems import NAMES, check_scores

SIGNED = "1 2 1\n2 3 1\n1 3 1\n3 4 -1\n"
BALANCED = Geometry([(0, 1), (1, 2), (0, 2), (2, 3)], [1, 1, 1, -1])
AS_MAX_CUT = Geometry(BALANCED.contexts, [-1, -1, -1, 1])
TRIANGLE = Geometry([(0, 1), (1, 2), (0, 2)], [-1] * 3)
KITE = "1 2\n2 3\n3 4\n4 1\n1 3\n"


def lines(template, edges):
    return "".join(template.format(*edge) + "\n" for edge in edges)


LAYOUTS = {
    "plain": lambda edges: lines("{} {} {}", edges),
    "counts": lambda edges: f"7 {len(edges)}\n" + lines("{} {} {}", edges),
    "nodes only": lambda edges: "7\n" + lines("{}\t{}\t{}", edges),
    "header": lambda edges: "From,To,Weight\n" + lines("{},{},{}.0", edges),
    "pandas": lambda edges: ",weight,source,target\n" + lines("0,{2},{0},{1}", edges),
    "decimal comma": lambda edges: lines("{};{};{},0", edges),
    "decimal comma and tabs": lambda edges: lines("{}\t{}\t{},00", edges),
    "Markdown": lambda edges: "| u | v | w |\n|---|---|---|\n" + lines("| {} | {} | {} |", edges),
    "NetworkX": lambda edges: lines("{} {} {{'c': '#f00', 'weight': np.int64({})}}", edges),
    "tuples": lambda edges: repr(edges),
}


@pytest.mark.parametrize("name", [int, (1).__add__, NAMES.__getitem__], ids=["0", "1", "Ann"])
@pytest.mark.parametrize(("seed", "layout"), list(enumerate(LAYOUTS.values())), ids=LAYOUTS)
def test_weights_and_names_against_brute_force(read, seed, layout, name):
    edges = [(name(a), name(b), weight) for a, b, weight in problems.weighted_edges(seed)]
    check_scores(read(layout(edges), format="edges"), problems.cut, edges, max)
    check_scores(read(layout(edges), format="signed"), problems.frustration, edges, min)


@pytest.mark.parametrize(
    "way", [way for way in SAVED_AS if way not in ("curly quotes", "lower case")]
)
def test_named_edges_as_people_save_them(read, way):
    text = "Ann,Bob,2\nBob,Cy,-1\nCy,Ann,1\n"
    geometry = read(SAVED_AS[way](text), format="edges")
    assert (geometry, geometry.names) == (read(text, format="edges"), ("Ann", "Bob", "Cy"))


def test_names_keep_their_spaces_and_punctuation(read):
    text = 'source,target\nSão Paulo,"Washington, D.C."\nAT&T #1,São Paulo\nO\'Hare (IL),7\n'
    names = ("São Paulo", "Washington, D.C.", "AT&T #1", "O'Hare (IL)", "7")
    assert read(text).names == read(text.encode("cp1252")).names == names


@pytest.mark.parametrize("twin", ["ann", "Ann.", "**Ann**", "Ａｎｎ", "Ann # again"])
def test_two_spellings_of_a_name_get_a_warning(read, twin):
    with pytest.warns(UserWarning, match="are read as two nodes"):
        assert read(f"source,target\nAnn,Bob\nBob,{twin}\n").num_points == 3


def test_a_header_that_we_do_not_know_is_no_edge_in_silence(read):
    with pytest.warns(UserWarning, match="'person friend' on line 1 is read as an edge"):
        read("person,friend\nAnn,Bob\nBob,Cy\n", format="edges")


def test_nodes_that_are_called_u_and_v_are_no_header(read):
    assert read("u v\nv w\nu w\n", format="edges") == TRIANGLE


def test_other_columns_are_never_weights_in_silence(read):
    with pytest.warns(UserWarning, match="leaves out the column 'Type', 'Year'"):
        text = "Source,Target,Type,Weight,Year\n1,2,,1,1999\n2,3,x y,1,2001\n1,3,,1,\n"
        assert read(text) == TRIANGLE
    with pytest.warns(UserWarning, match="'year' is read as the weights"):
        read("source,target,year\n1,2,1999\n2,3,2001\n")


@pytest.mark.parametrize(
    "text",
    [
        "source,target,sign\n" + SIGNED.replace(" ", ","),
        "Sign;a;b\n+;1;2\n+;2;3\n+;1;3\n-;3;4\n",
        "source,target,weight,sign\n1,2,1,1\n2,3,1,1\n1,3,1,1\n3,4,1,-1\n",
        "1 2 {}\n2 3 {'sign': 1}\n1 3 {'sign': 1}\n3 4 {'weight': 1, 'sign': -1}\n",
    ],
    ids=["column", "bare signs", "beside weights", "attribute"],
)
def test_what_is_called_sign_is_read_as_signed(read, text):
    assert read(text) == read(text, format="signed") == BALANCED
    with pytest.warns(UserWarning, match="read as a signed network.*rename 'sign'"):
        assert read(text, format="edges") == BALANCED


@pytest.mark.parametrize(
    "header", ["% sym signed\n% 4 4 4\n", "A signed network\n4 4\n", "# FromNodeId ToNodeId Sign\n"]
)
def test_a_header_that_says_signed(read, header):
    with pytest.warns(UserWarning, match='says .signed.*format="edges".*format="signed"'):
        assert read(header + SIGNED) == BALANCED
    with pytest.warns(UserWarning, match='says .signed.*format="signed"'):
        assert read(header + SIGNED, format="edges") == AS_MAX_CUT


def test_headers_that_do_not_mean_a_signed_network(read):
    assert read(f"% sym unsigned design\n{SIGNED}", format="edges") == AS_MAX_CUT
    with pytest.warns(UserWarning, match='format="signed"'):
        assert read(f"# Max-Cut with signed weights\n4 4\n{SIGNED}") == AS_MAX_CUT


def test_a_repeated_line_is_no_weight(read):
    both_ways = "1 2 3\n2 1 3\n2 3 2\n3 2 2\n"
    with pytest.warns(UserWarning, match="only 2 are distinct"):
        assert read(both_ways, format="edges").num_contexts == 10
    assert read(f"3 2\n{both_ways}", distinct=True).num_contexts == 5


def test_an_edge_of_weight_zero_is_left_out_with_a_warning(read):
    with pytest.warns(UserWarning, match="weight 0 is left out: line 5"):
        assert read("3 4\n1 2 1\n2 3 1\n1 3 1\n1 2 0\n") == TRIANGLE


@pytest.mark.parametrize("counts", ["4 5", "4 10"])
def test_counts_above_edges_in_both_directions(read, counts):
    back = "".join(" ".join(line.split()[::-1]) + "\n" for line in KITE.splitlines())
    text = f"{counts}\n{KITE}{back}"
    assert read(text, format="edges", distinct=True) == read(KITE, format="edges")


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.filterwarnings("ignore:.*are distinct")
def test_no_file_that_is_cut_short_is_read_in_silence(read, seed):
    graph = nx.gnm_random_graph(8, 5 + 2 * seed, seed)
    rows = [f"{a + 1} {b + 1}\n" for a, b in graph.edges]
    for kept in range(1, len(rows)):
        # Warnings are errors here.
        with pytest.raises((ValueError, UserWarning), match="numbers of nodes and edges"):
            read(f"8 {len(rows)}\n" + "".join(rows[:kept]), format="edges")


@pytest.mark.parametrize("first", ["4 1", "1 4", "2 9"])
def test_a_first_edge_that_is_no_counts(read, first):
    assert read(f"{first}\n1 2\n2 3\n3 4\n1 3\n", format="edges").num_contexts == 5


@pytest.mark.parametrize("comment", ["c-----", "c=====", "c", "c: a triangle", "C\tby hand"])
def test_comments_of_dimacs(read, comment):
    assert read(f"{comment}\np edge 3 3\ne 1 2\n{comment}\ne 2 3\ne 1 3\n") == TRIANGLE
    assert read(f"{comment}\nx1 2 0\nx2 3 0\n{comment}\nx1 3 0\n") == TRIANGLE


def test_a_symmetric_matrix_market_file(read):
    text = "%%MatrixMarket matrix coordinate pattern symmetric\n% a note\n3 3 3\n1 2\n2 3\n1 3\n"
    assert read(text, format="adjacency") == read(text, format="edges") == TRIANGLE


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("6 8\n1 2\n2 3\n3 4\n4 5\n5 6\n6 1\n1 3\n", "line 1: '6 8' may be .* then has 7"),
        ("2\n1 2 1\n2 3 1\n", "line 3: it has node 3, and line 1 announces 2"),
        ("3 3\nAnn Bob\nBob Cy\n", "line 1: it announces 3 edges, and the file has 2"),
        ("1;2;1,000\n", "line 1: .* decimals or thousands"),
        ("1,2,50%\n", "line 1: it ends in a percentage"),
        ("1 2 1 1999\n2 3 1 2001\n", "line 1: .* name the columns"),
        ("source,target,weight\nAnn,Bob,\nBob,Cy,1\n", "line 2: the cell under 'weight' is empty"),
        ("source,target\nAnn,Bob\nBob,#N/A\n", "line 3: '#N/A' stands where"),
        ("Ann,Bob,one\nBob,Cy,1\nCy,Ann,1\n", "line 1: the weight is 'one'"),
        ("source,target,sign\n1,2,1\n2,3,0\n", "line 3: the sign is '0'"),
        ("1 2 20000000\n2 3 20000000\n", "past the limit of 30,000,000 contexts"),
        ("1 2 1e99\n", "past the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_faults(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text, format="edges")


@pytest.mark.parametrize("format", [None, "edges"])
@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("graph [\n  node [\n    id 0\n  ]\n]\n", "read_gml"),
        ('<?xml version="1.0"?>\n<graphml>\n<edge source="0" target="1"/>\n', "read_graphml"),
        ("*Vertices 3\n*Edges\n1 2 1\n2 3 1\n", "read_pajek"),
        ('{"directed": false, "multigraph": false, "nodes": []}', "node_link_graph"),
        ("(0, 0) (1, 0) {}\n(0, 0) (0, 1) {}\n", "nodes are tuples"),
    ],
    ids=["GML", "GraphML", "Pajek", "node-link", "tuples"],
)
def test_a_graph_in_the_format_of_another_tool_is_sent_to_networkx(read, text, advice, format):
    with pytest.raises(ValueError, match=f"{advice}.*Geometry.from_graph"):
        read(text, format=format)


def test_pairs_that_may_be_nodes_are_not_read_as_edges_in_silence(read):
    with pytest.warns(UserWarning, match="If a pair is the name of a node"):
        read("(0, 1) (0, 2)\n(1, 2) (1, 3)\n", format="edges")
