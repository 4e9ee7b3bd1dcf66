"""The bounds for lines of Pauli observables: eigenvalues, Kramers pairs and averaging."""

from collections import Counter
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit.quantum_info import Pauli, SparsePauliOp

from qiskit_contextuality import Geometry, geometries
from qiskit_contextuality.classical import solve_degree, verify_certificate, violation_distribution
from qiskit_contextuality.classical._internal import cheap_lower_bound
from qiskit_contextuality.classical._lines import Lines, Space
from qiskit_contextuality.classical._lower._averaging import averaging_bound
from qiskit_contextuality.classical._lower._spectral import spectral_bound
from tests.classical.lower.support import checked, recorded
from tests.geometry import oracles


def words(num_qubits):
    return ["".join(letters) for letters in product("IXYZ", repeat=num_qubits)]


@pytest.mark.parametrize(
    ("name", "bound"),
    [("doily", 2), ("eloily", 9), ("W(5,2)", 63), ("hyperbolic:4", 315), ("W(7,2)", 1451)],
)
def test_spectral_bound(name, bound):
    geometry = geometries.from_name(name)
    proof = spectral_bound(Lines.of(geometry))
    assert proof.bound == checked(geometry, proof) == bound


@pytest.mark.parametrize(
    ("name", "bound", "method"),
    [
        ("elliptic:4", 291, "kramers"),
        ("W(7,2)", 1455, "averaging"),
        ("elliptic:5", 6501, "kramers"),
        ("hyperbolic:5", 6444, "averaging"),
        ("W(9,2)", 28_791, "averaging"),
        ("elliptic:6", 125_624, "kramers"),
    ],
)
def test_best_known_bounds_from_the_catalogue_and_from_a_file(tmp_path, name, bound, method):
    forms = [geometries.from_name(name)]
    if forms[0].num_contexts < 30_000:
        (path := tmp_path / "disguised.csv").write_text(oracles.disguised_text(forms[0], seed=1))
        forms.append(Geometry.read(path))
    for geometry in forms:
        result = solve_degree(geometry, target=geometry.num_contexts)
        assert verify_certificate(geometry, result.certificate) == result.lower == bound
        assert result.certificate["parts"][0]["method"] == method
        assert cheap_lower_bound(geometry) == bound


@pytest.mark.parametrize(
    ("name", "method", "bound"), [("W(5,2)", spectral_bound, 58), ("W(7,2)", averaging_bound, 1450)]
)
def test_missing_lines_are_paid_for_and_repeats_gain_nothing(name, method, bound):
    space = geometries.from_name(name)
    geometry = space.subgeometry([*range(space.num_contexts - 5), *range(20)])
    proof = method(Lines.of(geometry))
    assert proof.bound == checked(geometry, proof) == bound
    with pytest.raises(ValueError, match=f"proves only {bound}"):
        checked(geometry, proof._replace(bound=bound + 1))


@settings(max_examples=15)
@given(st.sampled_from(["doily", "eloily", "hyperbolic:3"]), st.integers(0, 99), st.booleans())
def test_no_bound_exceeds_the_degree_of_a_subgeometry(name, seed, by_points):
    space, rng = geometries.from_name(name), np.random.default_rng(seed)
    if by_points or name == "hyperbolic:3":
        lost = set(rng.choice(space.num_points, space.num_points // 15 + seed % 2).tolist())
        kept = [c for c, points in enumerate(space.contexts) if lost.isdisjoint(points)]
    else:
        kept = rng.permutation(space.num_contexts)[seed % 5 :]
    geometry = space.subgeometry(kept)
    degree = np.flatnonzero(violation_distribution(geometry))[0]
    for method in (spectral_bound, averaging_bound):
        proof = method(Lines.of(geometry))
        assert proof.bound <= checked(geometry, proof) <= degree


@pytest.mark.parametrize("base", ["IIY", "XYZ", "YYY"])
def test_eigenvalues_pair_up_on_an_elliptic_quadric(base):
    quadric = geometries.elliptic_quadric(3, base)
    assert spectral_bound(Lines.of(quadric)).details == {"base": base}
    assignment = np.random.default_rng(0).choice([1, -1], quadric.num_points)
    values = np.linalg.eigvalsh(SparsePauliOp(quadric.labels, assignment).to_matrix())
    assert values[::2] == pytest.approx(values[1::2])
    assert (values**3).sum() / 48 == pytest.approx(45 - 2 * quadric.num_violated(assignment))


@pytest.mark.parametrize(("kind", "parity"), [("hyperbolic", 0), ("elliptic", 1)])
def test_quadrics_cover_their_space_evenly(kind, parity):
    bases = [word for word in words(3) if word.count("Y") % 2 == parity]
    copies = [oracles.word_sets(geometries.from_name(f"{kind}:3:{base}")) for base in bases]
    covered = Counter(line for copy in copies for line in copy)
    assert {len(copy) for copy in copies} == {Space(kind, 3).num_lines}
    assert len(covered) == Space("symplectic", 3).num_lines and len(set(covered.values())) == 1


@pytest.mark.parametrize("kind", ["hyperbolic", "elliptic"])
def test_doilies_of_degree_3_cover_a_quadric_evenly(kind):
    quadric, covered = geometries.from_name(f"{kind}:3"), Counter()
    for word in set(words(3)[1:]) - set(quadric.labels):
        near = [Pauli(word).commutes(Pauli(label)) for label in quadric.labels]
        section = [c for c, points in enumerate(quadric.contexts) if all(near[p] for p in points)]
        assert len(section) == 15
        assert oracles.brute_force_degree(quadric.subgeometry(section)) == 3
        covered.update(section)
    assert len(covered) == quadric.num_contexts and len(set(covered.values())) == 1


@pytest.mark.parametrize(
    ("name", "other"),
    [
        ("elliptic:4", "elliptic:4:XIIY"),
        ("elliptic:4", "hyperbolic:4"),
        ("elliptic:4", "eloily"),
        ("W(7,2)", "elliptic:4:complement"),
        ("W(7,2)", "W(5,2)"),
        ("hyperbolic:5", "elliptic:5"),
        ("hyperbolic:5", "pentagram"),
    ],
)
def test_certificate_is_refused_for_another_geometry(name, other):
    geometry = geometries.from_name(name)
    certificate = solve_degree(geometry, target=geometry.num_contexts).certificate
    satisfiable = Geometry(geometry.contexts, [1] * geometry.num_contexts)
    for wrong in (geometries.from_name(other), satisfiable):
        with pytest.raises(ValueError, match="rejected"):
            verify_certificate(wrong, certificate)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"method": "kramers"}, "odd number of Y"),
        ({"method": "kramers", "base": "IIY"}, "outside the quadric"),
        ({"base": "II"}, "no Pauli word"),
        ({"base": None}, "last space"),
        ({"spaces": [["symplectic", 3], ["hyperbolic", 3]]}, "does not cover"),
        ({"spaces": [["elliptic", 2], ["symplectic", 2], ["hyperbolic", 3]]}, "no lines"),
        ({"spaces": [["symplectic", 2], ["hyperbolic", 3]]}, "proves only 14"),
        ({"spaces": []}, "malformed"),
    ],
)
def test_forgeries_for_a_quadric(change, message):
    quadric = geometries.hyperbolic_quadric(3)
    certificate = recorded(quadric, averaging_bound(Lines.of(quadric)))
    assert verify_certificate(quadric, certificate) == 21
    certificate["parts"][0].update(change)
    with pytest.raises(ValueError, match=message):
        verify_certificate(quadric, certificate)
