from itertools import combinations, product

import numpy as np
import pytest
import rustworkx as rx
from qiskit.quantum_info import Pauli

from qiskit_contextuality import Geometry, geometries
from qiskit_contextuality.geometry._dependencies import short_dependencies
from tests.geometry import oracles
from tests.geometry.oracles import word_sets


# From Kelleher and Holweck, arXiv:2509.20250, and Muller et al., arXiv:2305.10225.
@pytest.mark.parametrize(
    ("name", "points", "contexts", "negative"),
    [
        ("triangle", 3, 3, 1),
        ("grid", 9, 6, 3),
        ("pentagram", 10, 5, 1),
        ("two-spread", 15, 10, None),
        ("doily", 15, 15, 3),
        ("eloily", 27, 45, 9),
        ("elliptic:3", 27, 45, 13),
        ("hyperbolic:3", 35, 105, None),
        ("W(5,2)", 63, 315, 90),
        ("elliptic:4", 119, 1071, None),
        ("hyperbolic:4", 135, 1575, None),
        ("W(7,2)", 255, 5355, 1908),
        ("W(9,2)", 1023, 86_955, 35_400),
        ("elliptic:6", 2015, 332_475, None),
        ("W(11,2)", 4095, 1_396_395, 615_888),
        ("subspaces:3:2", 63, 135, 54),
        ("subspaces:4:3", 255, 2295, 0),
        ("affine:3", 63, 945, None),
        ("perpset:3", 31, 15, None),
        ("hexagon:skew:complement", 63, 252, None),
    ],
)
def test_published_counts(name, points, contexts, negative):
    geometry = geometries.from_name(name)
    assert (geometry.num_points, geometry.num_contexts) == (points, contexts)
    assert negative in (None, np.count_nonzero(geometry._signs < 0))


@pytest.fixture(scope="module")
def lines():
    paulis = [Pauli("".join(letters)) for letters in product("IXYZ", repeat=3)][1:]
    return {
        frozenset(pauli.to_label().lstrip("-") for pauli in (a, b, a.dot(b)))
        for a, b in combinations(paulis, 2)
        if a.commutes(b)
    }


@pytest.mark.parametrize("base", ["III", "XXI", "YZY", "IIY", "YYY", "ZYX"])
def test_quadrics_and_complements_follow_the_definition(base, lines):
    def is_inside(word):
        return (word.count("Y") % 2 == 0) == Pauli(word).commutes(Pauli(base))

    build = geometries.elliptic_quadric if base.count("Y") % 2 else geometries.hyperbolic_quadric
    expected = {line for line in lines if all(map(is_inside, line))}
    assert word_sets(build(3, base)) == expected
    assert word_sets(geometries.complement(build(3, base))) == lines - expected


def test_space_perpset_and_planes_follow_the_definition(lines):
    assert word_sets(geometries.symplectic(3)) == lines
    assert word_sets(geometries.perpset(3, "ZIY")) == {line for line in lines if "ZIY" in line}
    planes = word_sets(geometries.subspaces(3, 2))
    assert {sum(line < plane for line in lines) for plane in planes} == {7}
    affine = {plane - line for plane in planes for line in lines if line < plane}
    assert word_sets(geometries.affine_planes(3)) == affine


@pytest.mark.parametrize("embedding", ["classical", "skew"])
def test_hexagon_is_a_generalised_hexagon_of_order_two(embedding, lines):
    hexagon = geometries.hexagon(embedding)
    assert word_sets(hexagon) < lines
    distances = rx.distance_matrix(hexagon.incidence_graph()).astype(int)
    assert {tuple(np.bincount(row)) for row in distances} == {(1, 3, 6, 12, 24, 48, 32)}


@pytest.mark.parametrize(
    ("name", "grids", "doilies"),
    [
        ("triangle", 0, 0),
        ("doily", 10, 1),
        ("eloily", 120, 36),
        pytest.param("W(5,2)", 3360, 1344, marks=pytest.mark.slow),
    ],
)
def test_number_of_grids_and_doilies(name, grids, doilies):
    geometry = geometries.from_name(name)
    assert len({frozenset(word_sets(grid)) for grid in geometries.grids(geometry)}) == grids
    assert len(list(geometries.doilies(geometry))) == doilies


def test_copies_have_the_right_shape_and_degree():
    eloily = oracles.renumbered(geometries.eloily(), seed=0)
    assert len(list(geometries.grids(eloily))) == len(short_dependencies(eloily, 6)[0])
    for doily in list(geometries.doilies(eloily))[::9]:
        assert doily.is_isomorphic(geometries.doily())
        assert oracles.brute_force_degree(doily) == 3


@pytest.mark.parametrize("changed", range(15))
def test_a_doily_with_one_sign_changed_is_no_doily_of_degree_three(changed):
    doily = geometries.doily()
    signs = [-sign if c == changed else sign for c, sign in enumerate(doily.signs)]
    assert len(list(geometries.grids(Geometry(doily.contexts, signs)))) == 6
    assert not list(geometries.doilies(Geometry(doily.contexts, signs)))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Two_Spread", geometries.two_spread()),
        ("w(3, 2)", geometries.doily()),
        ("elliptic_quadric:3:yyy", geometries.eloily()),
        ("W(3,2):doily", geometries.doily()),
        ("doily:grid:9", list(geometries.grids(geometries.doily()))[9]),
        ("hyperbolic:2:complement:complement", geometries.hyperbolic_quadric(2)),
    ],
)
def test_names(name, expected):
    assert geometries.from_name(name) == expected


@pytest.mark.parametrize("pattern", geometries.names())
def test_every_listed_pattern_builds(pattern):
    name = pattern.partition("[")[0].replace("NAME", "eloily").replace("N", "3").replace("K", "2")
    assert geometries.from_name(name).num_contexts >= 3


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("doilly", "Did you mean doily"),
        ("", "The names are"),
        ("symplectic", "pattern symplectic:N"),
        ("symplectic:3:XXI", "pattern symplectic:N"),
        ("symplectic:8", "2 to 7 qubits"),
        ("W(4,2)", r"W\(2N-1,2\)"),
        ("elliptic:2", "3 to 7 qubits"),
        ("elliptic:3:XXI", "gives a hyperbolic"),
        ("hyperbolic:3:XX", "each of the 3 qubits"),
        ("perpset:2:II", "identity is no point"),
        ("subspaces:3:3", "from 1 to 2"),
        ("subspaces:7:3", "past the limit"),
        ("hexagon:bent", "'classical' or 'skew'"),
        ("doily:complement", "complement is empty"),
        ("pentagram:complement", "three points"),
        ("doily:grid:10", "holds 10 copies"),
        ("doily:grids", "none of"),
        ("elliptic:6:grid", "five qubits"),
    ],
)
def test_wrong_names(name, message):
    with pytest.raises(ValueError, match=message):
        geometries.from_name(name)
