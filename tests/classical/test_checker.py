import json
from pathlib import Path

import pytest
from hypothesis import given

from qiskit_contextuality import Geometry, geometries
from qiskit_contextuality.classical import solve_degree, verify_certificate
from tests.geometry import oracles
from tests.geometry.strategies import instances, quick


def claim(bound, method="enumeration", contexts="all", **more):
    part = {"method": method, "bound": bound, "contexts": contexts, **more}
    return {
        "format": "qiskit-contextuality/certificate",
        "version": 1,
        "lower": bound,
        "parts": [part],
    }


def piece(contexts, degree=1, weight=1):
    return {"contexts": list(contexts), "degree": degree, "weight": weight}


@quick
@given(instances())
def test_enumeration_is_accepted_up_to_the_degree_and_no_further(geometry):
    degree = oracles.brute_force_degree(geometry)
    assert verify_certificate(geometry, claim(degree)) == degree
    with pytest.raises(ValueError, match=f"proves only {degree}"):
        verify_certificate(geometry, claim(degree + 1))


@pytest.mark.parametrize("name", ["grid", "eloily", "hyperbolic:3", "W(5,2)"])
def test_real_certificate_proves_no_more_and_nothing_of_other_signs(name):
    geometry = geometries.from_name(name)
    certificate = solve_degree(geometry, seed=0).certificate
    satisfiable = Geometry(geometry.contexts, [1] * geometry.num_contexts)
    with pytest.raises(ValueError, match="rejected"):
        verify_certificate(satisfiable, certificate)
    certificate["lower"] += 1
    with pytest.raises(ValueError, match="add up to"):
        verify_certificate(geometry, certificate)
    certificate["parts"][0]["bound"] += 1
    with pytest.raises(ValueError, match="proves only"):
        verify_certificate(geometry, certificate)


ALL = range(15)


@pytest.mark.parametrize(
    ("certificate", "message"),
    [
        (claim(4, "packing", pieces=[piece(ALL, degree=4)]), "piece's degree"),
        (claim(1, "packing", pieces=[piece(range(5))]), "piece's degree"),
        (claim(6, "packing", pieces=[piece(ALL, 3), piece(ALL, 3)]), "proves only 3"),
        (claim(6, "packing", pieces=[piece([*ALL, *ALL], 6)]), "repeats"),
        (claim(4, "packing", pieces=[piece(ALL, 3, 2), piece(ALL, 0, -1)]), "-1 is no whole"),
        (claim(3, "packing", pieces=[piece(ALL, 3, float("nan"))]), "nan is no whole"),
        (claim(3, "packing", [0], pieces=[piece(ALL, 3)]), "outside its part"),
        (claim(3, "packing", pieces=[piece(range(16), 3)]), "geometry lacks"),
        (claim(3, "packing", pieces=[piece(range(-15, 0), 3)]), "no whole number"),
        (claim(3, "packing", pieces=[]), "proves only 0"),
        (claim(3, "spectral", list(range(14))), "proves only 1"),
        (claim(3, "trust"), "method 'trust'"),
        (claim(3) | {"lower": 6, "parts": claim(3)["parts"] * 2}, "share a context"),
        (claim(3) | {"version": 3}, "version"),
        (claim(3, "packing"), "malformed"),
        ([], "malformed"),
        (None, "malformed"),
    ],
)
def test_forgeries_for_the_doily(certificate, message):
    with pytest.raises(ValueError, match=message):
        verify_certificate(geometries.doily(), certificate)


def test_spectral_claim_needs_lines():
    with pytest.raises(ValueError, match="needs lines"):
        verify_certificate(geometries.pentagram(), claim(1, "spectral"))


def test_endless_enumeration_is_refused():
    with pytest.raises(ValueError, match="max_dimension=56"):
        verify_certificate(geometries.symplectic(3), claim(63))


def test_stored_certificate_of_version_1():
    stored = json.loads((Path(__file__).parent / "data" / "certificate.v1.json").read_text())
    assert {part["method"] for part in stored["parts"]} == {"spectral", "enumeration", "packing"}
    geometry = geometries.doily().subgeometry([*ALL, *ALL, *ALL])
    assert verify_certificate(geometry, stored) == 8


def test_stored_certificate_of_version_2():
    folder = Path(__file__).parent / "data"
    stored = json.loads((folder / "certificate.v2.json").read_text())
    assert [part["method"] for part in stored["parts"]] == ["kramers", "averaging", "squares"]
    geometry = Geometry.read(folder / "certificate.v2.geometry.json")
    assert verify_certificate(geometry, stored) == 9 + 21 + 1


@pytest.mark.parametrize(("name", "version"), [("W(5,2)", 1), ("hyperbolic:3", 2)])
def test_a_certificate_takes_the_lowest_version_that_has_its_methods(name, version):
    assert solve_degree(geometries.from_name(name), seed=0).certificate["version"] == version
