"""Adjacency matrices, and how they are told from Gram matrices."""

import networkx as nx
import numpy as np
import pytest

from qiskit_contextuality.geometry._formats import _adjacency
from tests.geometry import oracles, problems
from tests.geometry.formats.test_reading import GRAM, SAVED_AS
from tests.geometry.problems import NAMES, check_scores


def text_of(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def with_names(matrix, names):
    return [[name, *row] for name, row in zip(names, matrix.tolist(), strict=True)]


NUMBERS = list(range(7))
LAYOUTS = {
    "plain": (NUMBERS, text_of),
    "floats": (NUMBERS, lambda m: text_of([[f"{x:.18e}" for x in row] for row in m], " ")),
    "printed": (NUMBERS, str),
    "upper": (NUMBERS, lambda m: text_of(np.triu(m))),
    "lower": (NUMBERS, lambda m: text_of(np.tril(m), "\t")),
    "size": (NUMBERS, lambda m: "7\n" + text_of(m, " ")),
    "header": (NAMES, lambda m: text_of([NAMES, *m])),
    "first column": (NAMES, lambda m: text_of(with_names(m, NAMES), ";")),
    "pandas": (NAMES, lambda m: text_of([["", *NAMES], *with_names(m, NAMES)])),
    "corner": (NAMES, lambda m: text_of([["name", *NAMES], *with_names(m, NAMES)])),
    "numbered": (range(1, 8), lambda m: text_of([["", *range(1, 8)], *with_names(m, range(1, 8))])),
}


@pytest.mark.parametrize(("seed", "layout"), list(enumerate(LAYOUTS)), ids=LAYOUTS)
def test_against_brute_force(read, seed, layout):
    names, write = LAYOUTS[layout]
    matrix = np.zeros((7, 7), dtype=int)
    edges = []
    for a, b, weight in problems.weighted_edges(seed):
        matrix[a, b] = matrix[b, a] = weight
        edges.append((names[a], names[b], weight))
    check_scores(read(write(matrix), format="adjacency"), problems.cut, edges, max)
    check_scores(read(write(matrix), format="signed"), problems.frustration, edges, min)


@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
def test_as_people_save_it(read, save):
    assert read(save(GRAM), format="adjacency") == read(GRAM, format="adjacency")


def test_the_petersen_graph_is_also_the_gram_matrix_of_the_pentagram(read):
    text = text_of(nx.to_numpy_array(nx.petersen_graph(), dtype=int), "")
    with pytest.warns(UserWarning, match='as a Gram matrix.*"adjacency".*"gram"'):
        assert read(text) == read(text, format="gram")
    assert oracles.brute_force_degree(read(text, format="gram")) == 1
    assert oracles.brute_force_degree(read(text, format="adjacency")) == 15 - 12


@pytest.mark.parametrize("seed", range(12))
def test_no_graph_is_read_as_a_gram_matrix_in_silence(read, seed, recwarn):
    graph = nx.random_regular_graph(3, 12, seed)
    text = text_of(nx.to_numpy_array(graph, nodelist=range(12), dtype=int))
    try:
        geometry = read(text)
    except ValueError as error:
        assert 'format="adjacency"' in str(error)
        return
    assert all(f'format="{each}"' in str(recwarn[0].message) for each in ("gram", "adjacency"))
    assert set(geometry.contexts) == {tuple(sorted(edge)) for edge in graph.edges}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,1,1\n1,0,1\n1,0,0\n", "line 2: entry 3 differs from entry 2 of row 3"),
        ("0,1,1\n1,0,0.5\n1,0.5,0\n", "line 2: in column 3, the weight is 0.5"),
        ("0,1,1,0\n1,0,1,0\n1,1,0,1\n", "not square.*complete"),
        ("0,1,1\n1,0,1\n1,1\n", "line 3: it has 2 entries"),
        (",b,a,c\na,0,1,1\nb,1,0,0\nc,1,0,0\n", "Sort both alike"),
        ("0,0\n0,0\n", "no contexts"),
        ("0,4e7\n4e7,0\n", "past the limit"),
    ],
)
def test_faults(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text, format="adjacency")


def test_the_limit_on_nodes(read, monkeypatch):
    monkeypatch.setattr(_adjacency, "MAX_MATRIX_ROWS", 5)
    with pytest.raises(ValueError, match="limit of 5 nodes"):
        read(GRAM, format="adjacency")
