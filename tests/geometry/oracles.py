"""Slow, plain ways to the same answers, and disguises that must not change them."""

import numpy as np
from qiskit.quantum_info import Pauli, random_clifford

from qiskit_contextuality import Geometry
from tests.support import all_levels


def incidence(geometry):
    matrix = np.zeros((geometry.num_contexts, geometry.num_points), dtype=np.uint8)
    for row, context in zip(matrix, geometry.contexts, strict=True):
        row[list(context)] = 1
    return matrix


def brute_force_distribution(geometry):
    return np.bincount(all_levels(geometry), minlength=geometry.num_contexts + 1).tolist()


def brute_force_degree(geometry):
    return int(np.flatnonzero(brute_force_distribution(geometry))[0])


def dense_rank(geometry):
    matrix, rank = incidence(geometry), 0
    for column in range(matrix.shape[1]):
        rows = np.flatnonzero(matrix[:, column])
        if rows.size:
            matrix[rows] ^= matrix[rows[0]].copy()
            rank += 1
    return rank


def words(geometry):
    return [[geometry.labels[point] for point in context] for context in geometry.contexts]


def word_sets(geometry):
    return {frozenset(context) for context in words(geometry)}


def random_geometry(num_points, num_contexts, seed, sizes=(3,)):
    rng = np.random.default_rng(seed)
    contexts = [
        rng.choice(num_points, min(rng.choice(sizes), num_points), replace=False)
        for _ in range(num_contexts)
    ]
    return Geometry(contexts, rng.choice([1, -1], num_contexts), num_points=num_points)


def renumbered(geometry, seed):
    """Permute the points, and drop the labels."""
    new = np.random.default_rng(seed).permutation(geometry.num_points)
    contexts = [sorted(new[list(context)]) for context in geometry.contexts]
    return Geometry(contexts, geometry.signs, num_points=geometry.num_points)


def disjoint_union(*parts):
    contexts, start = [], 0
    for part in parts:
        contexts += [[start + point for point in context] for context in part.contexts]
        start += part.num_points
    return Geometry(contexts, [sign for part in parts for sign in part.signs], num_points=start)


def disguised_text(geometry, seed):
    """Return a file of the contexts, shuffled, with each word conjugated by one Clifford."""
    rng = np.random.default_rng(seed)
    clifford = random_clifford(len(geometry.labels[0]), seed=seed)
    image = {word: Pauli(word).evolve(clifford).to_label() for word in geometry.labels}
    rows = [",".join(image[word] for word in rng.permutation(row)) for row in words(geometry)]
    return "\n".join(rng.permutation(rows)) + "\n"
