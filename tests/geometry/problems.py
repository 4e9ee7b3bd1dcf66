"""Seeded graphs and operators, and their optima by brute force."""

from itertools import combinations, product

import numpy as np

from qiskit_contextuality.classical import violation_distribution

NAMES = ["Ann", "Bob", "Cy", "Dee", "Eve", "Flo", "Gus"]


def weighted_edges(seed, size=7, weights=(1, -1, 2, -3)):
    """Return a ring with random chords, as (node, node, weight) in a random order."""
    rng = np.random.default_rng(seed)
    pairs = [(a, b) for a, b in combinations(range(size), 2) if b == a + 1 or rng.random() < 0.4]
    return [(*pairs[i], int(rng.choice(weights))) for i in rng.permutation(len(pairs))]


def terms(seed, size=6):
    """Return distinct terms of one to four qubits, as (qubits, coefficient)."""
    rng = np.random.default_rng(seed)
    supports = {
        tuple(sorted(rng.permutation(size)[: rng.integers(1, 5)].tolist())) for _ in range(9)
    }
    supports |= {(0, size - 1)}
    return [(qubits, int(rng.choice([1, -1, 2, -3]))) for qubits in sorted(supports, key=len)[::-1]]


def cut(edges, side):
    return sum(weight for a, b, weight in edges if side[a] != side[b])


def frustration(edges, side):
    return sum(abs(weight) for a, b, weight in edges if side[a] * side[b] * weight < 0)


def energy(terms, value):
    return sum(each * np.prod([value[qubit] for qubit in qubits]) for qubits, each in terms)


def check_scores(geometry, score, data, best):
    """Check that every assignment scores as its owner counts it, and the degree gives the best."""
    levels = {}
    for assignment in product((1, -1), repeat=geometry.num_points):
        expected = score(data, dict(zip(geometry.names, assignment, strict=True)))
        assert geometry.objective(assignment) == expected
        levels[expected] = geometry.num_violated(assignment)
    assert levels[best(levels)] == np.flatnonzero(violation_distribution(geometry))[0]
