import json
import signal

import numpy as np
import pytest
from hypothesis import given

from qiskit_contextuality import Geometry, geometries
from qiskit_contextuality.classical import _strategy, solve_degree, verify_certificate
from qiskit_contextuality.classical._upper._annealing import Annealer
from qiskit_contextuality.classical._workers import Stop
from tests.geometry import oracles
from tests.geometry.strategies import instances, quick


def solve_and_check(geometry, **options):
    result = solve_degree(geometry, seed=0, **options)
    assert geometry.num_violated(result.assignment) == result.upper
    assert verify_certificate(geometry, json.loads(json.dumps(result.certificate))) == result.lower
    return result


@quick
@given(instances())
def test_small_instances_are_proven(geometry):
    result = solve_and_check(geometry)
    assert result.lower == oracles.brute_force_degree(geometry) == result.upper
    assert (result.proven, result.stopped) == (True, "proven")


@quick
@given(instances())
def test_search_and_packing_alone_bracket_the_degree(geometry):
    degree = oracles.brute_force_degree(geometry)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_strategy, "SMALL_WORK", 0)
        patch.setattr(_strategy, "_MAX_ENUMERATION_WORK", 0)
        result = solve_and_check(geometry, target=degree)
    assert result.lower <= degree == result.upper


@pytest.mark.parametrize(
    ("name", "degree"),
    [
        ("eloily", 9),
        ("hyperbolic:3", 21),
        ("W(5,2)", 63),
        ("hyperbolic:4", 315),
        ("hexagon:skew:complement", 24),
        ("hexagon:complement", 0),
        ("subspaces:3:2", 0),
    ],
)
def test_known_degrees_are_proven_from_a_disguised_file(tmp_path, name, degree):
    path = tmp_path / "disguised.csv"
    path.write_text(oracles.disguised_text(geometries.from_name(name), seed=1))
    result = solve_and_check(Geometry.read(path))
    assert (result.lower, result.upper) == (degree, degree)


@pytest.mark.slow
def test_proof_without_labels():
    result = solve_and_check(oracles.renumbered(geometries.hyperbolic_quadric(4), seed=0))
    assert (result.lower, result.upper) == (315, 315)


# Muller et al., arXiv:2407.02928, and on six qubits a value that we have at second hand.
@pytest.mark.parametrize(
    ("name", "reported"),
    [
        ("W(7,2)", 1575),
        ("elliptic:5", 7087),
        pytest.param("elliptic:6", 131_700, marks=pytest.mark.slow),
    ],
)
def test_reported_upper_bounds_are_reached(name, reported):
    result = solve_and_check(geometries.from_name(name), target=reported)
    assert result.lower < result.upper <= reported
    assert (result.proven, result.stopped) == (False, "target")


def test_components_add_up():
    names = ["doily", "hyperbolic:3", "hexagon", "triangle", "eloily"]
    union = oracles.disjoint_union(*map(geometries.from_name, names))
    order = np.random.default_rng(0).permutation(union.num_contexts)
    result = solve_and_check(oracles.renumbered(union.subgeometry(order), seed=0))
    assert (result.lower, result.upper) == (34, 34)


@pytest.mark.parametrize(("points", "contexts"), [(24, 70), (90, 100)], ids=["primal", "dual"])
def test_enumeration_proves_what_packing_cannot(points, contexts):
    result = solve_and_check(oracles.random_geometry(points, contexts, seed=3))
    assert result.proven
    assert "enumeration" in {part["method"] for part in result.certificate["parts"]}


def test_planted_errors_in_a_sparse_instance_are_found():
    sparse = oracles.random_geometry(200, 280, seed=0)
    rng = np.random.default_rng(0)
    signs = 1 - 2 * (oracles.incidence(sparse) @ rng.integers(2, size=200) % 2)
    signs[rng.choice(280, 5, replace=False)] *= -1
    assert solve_and_check(Geometry(sparse.contexts, signs), target=5).upper <= 5


def test_long_cycle_in_any_numbering():
    size = 20_000
    cycle = Geometry([(p, (p + 1) % size) for p in range(size)], [-1] * 7 + [1] * (size - 7))
    result = solve_and_check(oracles.renumbered(cycle, seed=0))
    assert (result.lower, result.upper) == (1, 1)


def test_annealing_keeps_count_on_contexts_of_mixed_sizes():
    parts = [oracles.random_geometry(14, 15, seed=size, sizes=(size,)) for size in (1, 2, 3, 6)]
    contexts = [context for part in parts for context in part.contexts]
    geometry = Geometry(contexts, [sign for part in parts for sign in part.signs])
    level, bits = Annealer(geometry).minimize([0], 10**6, 0, Stop(np.inf))
    assert level == geometry.num_violated(1 - 2 * bits) == oracles.brute_force_degree(geometry)


def test_the_same_seed_gives_the_same_result():
    space = geometries.symplectic(3)
    assert solve_degree(space, seed=5) == solve_degree(space, seed=5)
    assert solve_degree(space, seed=5).assignment != solve_degree(space, seed=6).assignment


@pytest.mark.parametrize("time_limit", [1e-9, 0.3])
def test_time_limit_returns_the_best_so_far(time_limit):
    result = solve_and_check(geometries.symplectic(4), time_limit=time_limit)
    assert (result.proven, result.stopped) == (False, "time_limit")


def test_interrupt_returns_the_best_so_far():
    seen = []

    def progress(lower, upper, seconds):
        seen.append((lower, -upper, seconds))
        if upper == 1575:
            signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = solve_and_check(geometries.symplectic(4), time_limit=None, progress=progress)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert (result.lower, result.upper, result.stopped) == (1455, 1575, "interrupt")
    assert len(seen) > 1
    assert (np.diff(seen, axis=0) >= 0).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time_limit": 0}, "positive"),
        ({"time_limit": float("nan")}, "positive"),
        ({"seed": -1}, "seed"),
        ({"target": -1}, "target"),
        ({"executor": "tcp://127.0.0.1:1"}, "get_executor"),
    ],
)
def test_wrong_options(options, message):
    with pytest.raises(ValueError, match=message):
        solve_degree(geometries.grid(), **options)
