"""Seeded random instances of many kinds, to train on and to test with. None has a name."""

from itertools import combinations

import numpy as np
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import PauliList, random_clifford
from qiskit.transpiler import CouplingMap, QubitProperties
from qiskit_aer import AerSimulator

from qiskit_contextuality import Geometry

SIZES = [
    *[(2,), (3,), (2, 3), (2, 2, 3), (1, 2, 3), (1, 2, 2, 2, 2, 3), (1, 2, 2, 2, 3, 3, 3)],
    *[(3, 4), (2, 4), (2, 3, 4), (1, 2, 3, 4, 5), (4, 5, 6)],
]


def _sparse(points, rng):
    sizes, count = SIZES[rng.integers(len(SIZES))], points * np.exp(rng.uniform(0, 1.7))
    return [rng.permutation(points)[: rng.choice(sizes)] for _ in range(int(count))]


def _regular(points, rng):
    """Every point lies on as many contexts, and two contexts seldom share two points."""
    sizes, left = SIZES[rng.integers(len(SIZES))], np.full(points, rng.integers(2, 8))
    contexts, met = [], np.zeros((points, points))
    while left.any():
        context = []
        for _ in range(min(rng.choice(sizes), np.count_nonzero(left))):
            appeal = left + rng.random(points) - 2 * met[context].sum(axis=0) - 1e6 * (left == 0)
            appeal[context] = -np.inf
            context.append(int(appeal.argmax()))
        left[context] -= 1
        met[np.ix_(context, context)] += 1
        contexts.append(context)
    return contexts


def _dense(points, rng):
    """Many or all of the pairs, of the triples, or of all sets of a few points."""
    sizes = [min(points, 3 if points < 11 and rng.random() < 0.25 else 2)]
    if points < 8 and rng.random() < 0.3:
        sizes = range(1, points + 1)
    share = min(rng.uniform(0.3, 1.25), 1)
    every = [each for size in sizes for each in combinations(range(points), size)]
    return [each for each in every if rng.random() < share] or every


def _uneven(points, rng):
    """Hubs, cliques and repeated contexts."""
    appeal = rng.exponential(size=points) ** rng.uniform(0.5, 2)
    sizes, count = SIZES[rng.integers(len(SIZES))], points * rng.uniform(1, 4)
    contexts = [
        rng.choice(points, min(rng.choice(sizes), points), replace=False, p=appeal / appeal.sum())
        for _ in range(int(count))
    ]
    if rng.random() < 0.3:
        contexts += combinations(rng.permutation(points)[: rng.integers(3, 9)], 2)
    return contexts


KINDS = {"sparse": _sparse, "regular": _regular, "dense": _dense, "uneven": _uneven}


def drawn_instance(kind, points, rng, signs=None):
    """Return an instance whose signs are "random", all "negative", or "planted" but for a few."""
    contexts = KINDS[kind](points, rng)
    signs = signs or rng.choice(["random", "negative", "planted"], p=[0.45, 0.35, 0.2])
    negative = {"random": 0.5, "negative": 1, "planted": rng.uniform(0, 0.25)}[signs]
    return Geometry(contexts, np.where(rng.random(len(contexts)) < negative, -1, 1))


def max_cut(size):
    """Return Max-Cut of the complete graph."""
    edges = list(combinations(range(size), 2))
    return Geometry(edges, [-1] * len(edges))


def ladder(rungs, seed):
    """Return a spin glass on a ladder, which matrix product states simulate at any length."""
    edges = [(2 * i, 2 * i + 1) for i in range(rungs)] + [(i, i + 2) for i in range(2 * rungs - 2)]
    return Geometry(edges, np.random.default_rng(seed).choice([-1, 1], len(edges)).tolist())


def noisy_chain(size):
    """Return matrix product states with the noise of a made-up device, whose qubits form a line."""
    gates = ["cz", "rz", "sx", "x"]
    device = GenericBackendV2(size, gates, coupling_map=CouplingMap.from_line(size), seed=1)
    # Without relaxation all faults are Paulis, which Aer draws far faster on such states.
    device.target.qubit_properties = [QubitProperties() for _ in range(size)]
    return AerSimulator.from_backend(device, method="matrix_product_state")


def instance_of_rank(rank, seed, kind="sparse"):
    rng = np.random.default_rng([seed, rank, 2])
    while (geometry := drawn_instance(kind, rank + rng.integers(2), rng)).rank != rank:
        pass
    return geometry


def relabelled(geometry, seed, negative=False):
    """Map the observables by a random Clifford: if ``negative``, one with most signs negative."""
    rng, paulis, found = np.random.default_rng([seed, 3]), PauliList(geometry.labels), []
    while len(found) < (60 if negative else 1) and not any(1 not in each.signs for each in found):
        mapped = paulis.evolve(random_clifford(paulis.num_qubits, rng))
        labels = [label.lstrip("-") for label in mapped.to_labels()]
        found.append(
            Geometry.from_paulis([[labels[p] for p in each] for each in geometry.contexts])
        )
    return min(found, key=lambda each: sum(each.signs))
