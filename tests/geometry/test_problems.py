"""Graphs, cost operators and sets of observables from Python, and what their geometries keep."""

import json
import pickle
from itertools import combinations
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
import rustworkx as rx
from qiskit.circuit import Parameter
from qiskit.quantum_info import Pauli, PauliList, SparsePauliOp
from qiskit_experiments.framework import ExperimentDecoder, ExperimentEncoder

from qiskit_contextuality import Geometry, geometries
from qiskit_contextuality.classical import solve_degree
from qiskit_contextuality.geometry import _observables
from tests.geometry import problems
from tests.geometry.problems import NAMES, check_scores

SEEDS = range(4)


def networkx_graph(edges, attribute="weight"):
    graph = nx.Graph()
    graph.add_weighted_edges_from(edges, attribute)
    return graph


def test_node_i_is_point_i_in_whatever_order_the_nodes_were_added():
    path = nx.Graph([(0, 2), (2, 1), (1, 3)])
    side = solve_degree(Geometry.from_graph(path)).assignment
    assert all(side[a] != side[b] for a, b in path.edges)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    "name",
    [NAMES.__getitem__, lambda i: 10 * i + 5, lambda i: divmod(i, 3)],
    ids=["text", "gaps", "pairs"],
)
def test_named_nodes_against_brute_force(seed, name):
    edges = [(name(a), name(b), weight) for a, b, weight in problems.weighted_edges(seed)]
    graph = networkx_graph(edges)
    check_scores(Geometry.from_graph(graph), problems.cut, edges, max)
    check_scores(Geometry.from_graph(graph, signed=True), problems.frustration, edges, min)


@pytest.mark.parametrize("keep_attributes", [False, True])
def test_a_graph_converted_to_rustworkx_keeps_its_names(keep_attributes):
    edges = problems.weighted_edges(0)
    converted = rx.networkx_converter(networkx_graph(edges), keep_attributes=keep_attributes)
    check_scores(Geometry.from_graph(converted), problems.cut, edges, max)


def test_payloads_that_do_not_tell_nodes_apart_give_way_to_indices():
    graph = rx.PyGraph()
    graph.add_nodes_from(["a", "gone", "a"])
    graph.add_edge(0, 2, None)
    graph.remove_node(1)
    assert Geometry.from_graph(graph).names == (0, None, 2)


def test_an_attribute_called_sign_is_never_max_cut():
    edges = problems.weighted_edges(1, weights=(1, -1))
    graph = networkx_graph(edges, "sign")
    with pytest.raises(ValueError, match=r"attribute 'sign'.*signed=True"):
        Geometry.from_graph(graph)
    nx.set_edge_attributes(graph, 2, "weight")
    doubled = [(a, b, 2 * sign) for a, b, sign in edges]
    check_scores(Geometry.from_graph(graph, signed=True), problems.frustration, doubled, min)
    graph.add_edge(0, 1, sign=0)
    with pytest.raises(ValueError, match=r"\(0, 1\), the sign is 0"):
        Geometry.from_graph(graph, signed=True)


def test_parallel_edges_count_and_those_of_weight_zero_do_not():
    graph = nx.MultiGraph([(0, 1), (0, 1), (1, 2, {"weight": 0})])
    assert Geometry.from_graph(graph) == Geometry([(0, 1)] * 2, [-1, -1], num_points=3)
    with pytest.raises(TypeError, match="to_undirected"):
        Geometry.from_graph(nx.DiGraph(graph))


@pytest.mark.parametrize("weight", [30_000_001, 1e300, 10**400])
def test_weights_past_the_limit_are_refused_before_they_are_repeated(weight):
    with pytest.raises(ValueError, match="past the limit of 30,000,000 contexts"):
        Geometry.from_graph(networkx_graph([(0, 1, weight)]))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("scale", [1, 0.5, 0.1])
def test_an_operator_has_the_energies_of_its_matrix(seed, scale):
    listed = [("Z" * len(qubits), qubits, scale * each) for qubits, each in problems.terms(seed)]
    operator = SparsePauliOp.from_sparse_list([*listed, ("Z", [2], scale), ("", [], 2.25)], 7)
    geometry = Geometry.from_operator(operator)
    states = 1 - 2 * (np.arange(2**7)[:, None] >> np.arange(7) & 1)
    diagonal = operator.to_matrix().diagonal().real
    assert list(map(geometry.objective, states)) == pytest.approx(diagonal)
    assert geometry.objective(solve_degree(geometry).assignment) == pytest.approx(diagonal.min())


def test_our_own_operator_comes_back_with_the_level_as_its_energy():
    geometry = Geometry.from_operator(geometries.doily().to_operator())
    result = solve_degree(geometry)
    assert geometry.objective(result.assignment) == result.lower == 3


@pytest.mark.parametrize(
    ("words", "coefficients", "message"),
    [
        (["ZZ", "XI"], [1, 1], "term XI has an X or a Y.*from_observables"),
        (["ZZ", "ZI"], [1, 0.3], "term ZZ, the coefficient 1 is no whole multiple"),
        (["ZZ", "ZI"], [1, 1j], "finite real"),
        (["ZZ", "ZI"], [1, np.nan], "finite real"),
        (["ZZ", "ZI"], [1, 1e-9], "past the limit"),
        (["ZZZZZ"], [25e6], "100,000,000 incidences"),
        (["II", "ZI"], [1, 0], "no term with a Z"),
        (["ZZ"], np.array([Parameter("a")]), "assign_parameters"),
    ],
)
def test_operators_that_are_refused(words, coefficients, message):
    with pytest.raises(ValueError, match=message):
        Geometry.from_operator(SparsePauliOp(words, coefficients))


def test_what_is_no_operator_and_an_operator_that_is_no_geometry():
    with pytest.raises(TypeError, match="SparsePauliOp, not list"):
        Geometry.from_operator([("ZZ", 1)])
    with pytest.raises(TypeError, match="from_operator"):
        solve_degree(SparsePauliOp("ZZ"))


@pytest.mark.filterwarnings("ignore:In this set")
@pytest.mark.parametrize("seed", SEEDS)
def test_the_lines_of_a_set_are_those_of_brute_force(seed):
    chosen = np.random.default_rng(seed).permutation(geometries.symplectic(3).labels)[:18]
    # Wider than one machine word.
    words = [word[0] + "I" * 70 * (seed % 2) + word[1:] for word in chosen]
    paulis = list(map(Pauli, words))
    expected = {}
    for a, b in combinations(range(len(words)), 2):
        label = paulis[a].dot(paulis[b]).to_label()
        if label.lstrip("-") in words[b:]:
            expected[a, b, words.index(label.lstrip("-"))] = -1 if label[0] == "-" else 1
    geometry = Geometry.from_observables(words)
    assert dict(zip(geometry.contexts, geometry.signs, strict=True)) == expected
    assert geometry.labels == tuple(words)


def test_signs_repeats_and_the_identity_add_no_observable():
    words = PauliList(["II", "-XI", "IX", "XI", "XX"])
    assert Geometry.from_observables(words) == Geometry.from_paulis([["XI", "IX", "XX"]])


def test_sets_that_get_a_warning_or_are_refused(monkeypatch):
    with pytest.warns(UserWarning, match="no line goes through 1 .* ZI"):
        assert Geometry.from_observables(["XI", "IX", "XX", "ZI"]).num_points == 4
    for words in (geometries.pentagram().labels, ["X", "Y", "Z"], []):
        with pytest.raises(ValueError, match="no line among them"):
            Geometry.from_observables(words)
    with pytest.raises(TypeError, match="not one string"):
        Geometry.from_observables("XI IX XX")
    for limit in ("MAX_OBSERVABLES", "MAX_CONTEXTS"):
        with monkeypatch.context() as patch, pytest.raises(ValueError, match="past the limit"):
            patch.setattr(_observables, limit, 14)
            Geometry.from_observables(geometries.doily().labels)


KEPT = {
    "graph": Geometry.from_graph(networkx_graph([("a", (1, "b"), 2), ((1, "b"), 7, -1)])),
    "signed": Geometry.from_graph(networkx_graph([("a", "b", 2), ("b", "c", -1)]), signed=True),
    "operator": Geometry.from_operator(SparsePauliOp(["ZZI", "IIZ", "III"], [0.5, -1.5, 4])),
}


@pytest.mark.parametrize("geometry", KEPT.values(), ids=KEPT)
def test_the_problem_survives_storage(geometry, tmp_path):
    geometry.write(tmp_path / "kept.json")
    assert json.loads((tmp_path / "kept.json").read_text()) == geometry.__json_encode__()
    for copy in (
        Geometry.read(tmp_path / "kept.json"),
        pickle.loads(pickle.dumps(geometry)),
        json.loads(json.dumps(geometry, cls=ExperimentEncoder), cls=ExperimentDecoder),
    ):
        assert (copy, copy.names) == (geometry, geometry.names)
        assert copy.objective([1, -1, 1]) == geometry.objective([1, -1, 1])
        assert copy._repr_html_() == geometry._repr_html_()


def test_stored_file_of_version_2(request):
    stored = Geometry.read(request.path.parent / "data" / "operator.v2.json")
    assert stored == KEPT["operator"] and stored.objective([1, -1, 1]) == 2


def test_a_geometry_without_a_problem_is_still_version_1():
    assert geometries.grid().__json_encode__()["version"] == 1
    assert geometries.grid().names is None


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"kind": "qubo"}, "Choose from"),
        ({"kind": "max_cut"}, "two points"),
        ({"names": [0, 1]}, "one for each of 3"),
        ({"unit": 0}, 'positive "unit"'),
        ({"constant": "4"}, 'finite "constant"'),
    ],
)
def test_a_damaged_problem_is_refused(change, message):
    encoded = KEPT["operator"].__json_encode__()
    encoded["problem"] |= change
    with pytest.raises(ValueError, match=message):
        Geometry.__json_decode__(encoded)


def test_parts_keep_their_names():
    parts = Geometry.from_graph(nx.Graph([("a", "b"), ("c", "d")])).components()
    assert [part.names for part in parts] == [("a", "b"), ("c", "d")]


def test_names_stay_text_in_notebooks_and_figures():
    names = ["<script>", r"$\nocommand$", "a&b"]
    geometry = Geometry.from_graph(nx.cycle_graph(names))
    result = pickle.loads(pickle.dumps(solve_degree(geometry)))
    for shown in (geometry, result):
        text = "".join(ElementTree.fromstring(shown._repr_html_()).itertext())
        assert all(name in text for name in names)
    assert "2 (proven to be the maximum)" in result._repr_html_()
    figure = geometry.draw(result.assignment)
    figure.draw_without_rendering()
    assert [text.get_text() for text in figure.axes[0].texts] == names
