"""The semidefinite program that chooses the squares, solved by Douglas–Rachford splitting."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh
from scipy.sparse import csr_array

from .._proof import Piece, incidence_of
from ._basis import Basis

# The step of the splitting, relative to the size of the starting point.
_STEP = 0.35
# Over-relaxation. The method converges for any value below 2.
_RELAXATION = 1.6
# Steps of gradient descent on the pieces' weights, in each step of the splitting.
_STEPS_FOR_WEIGHTS = 15
# From this size on, a block's eigenvalues are found in single precision.
_LARGE_BLOCK = 100
# A piece without weight is kept while it is this close to being violated.
_SLACK_TO_KEEP = 0.1
# Keeps the least eigenvalue clear of rounding errors, for the Cholesky factorisation.
_MARGIN = 1e-10


class Program:
    """Writes 2ℓ as a constant, plus squares, plus 2 · weight · (ℓ − degree) for each piece.

    Each step takes the nearest semidefinite Gram matrices, and then the nearest ones that give
    each product its coefficient. The second is a matter of averages, as an entry has one product.

    Attributes:
        pieces: Odd dependencies.
        weights: The weight of each.
        violations: For each context, its share of being violated in the dual solution.
    """

    def __init__(self, basis: Basis, signs: NDArray) -> None:
        self._basis = basis
        self._signs = signs.astype(float)
        self._sizes = np.bincount(basis.products)
        self._diagonal = basis.products == 0
        self.pieces: list[Piece] = []
        self.weights = np.zeros(0)
        self.violations = np.full(len(signs), 0.5)
        self.add(set())
        self._point = self._matched(np.zeros(len(basis.products)))
        self._grams = np.zeros_like(self._point)
        self._step = _STEP * np.sqrt(max(1, self._point @ self._point) / self._sizes[0])

    def add(self, odd_sets: set[tuple[int, ...]]) -> None:
        """Take in odd dependencies, and drop the pieces that have no weight and much slack."""
        if self.pieces:
            kept = (self.weights > 0) | (self._slack(self.violations) < _SLACK_TO_KEEP)
            self.pieces = [piece for piece, keep in zip(self.pieces, kept, strict=True) if keep]
            self.weights = self.weights[kept]
        new = sorted(odd_sets - {tuple(piece.contexts.tolist()) for piece in self.pieces})
        self.pieces += [Piece(np.array(contexts), 1) for contexts in new]
        self.weights = np.append(self.weights, np.zeros(len(new)))
        self._members = incidence_of(self.pieces, len(self._signs)).astype(float)
        self._loads: csr_array = self._members.T.tocsr()
        self._degrees = np.array([piece.degree for piece in self.pieces])

    def step(self) -> None:
        """Move towards the optimum."""
        for point, grams in zip(*map(self._basis.stacks, (self._point, self._grams)), strict=True):
            values, vectors = _eigenpairs(point)
            lowest = int((values > 0).any(axis=0).argmax())
            roots = vectors[..., lowest:] * np.sqrt(values[:, None, lowest:].clip(0))
            grams[:] = roots @ roots.mT
        reflected = 2 * self._grams - self._point - self._step * self._diagonal
        self._reweigh(reflected)
        self._point += _RELAXATION * (self._matched(reflected) - self._grams)

    def solution(self) -> tuple[float, NDArray]:
        """Return a bound, and its Gram matrices, which are made feasible along their diagonals."""
        flat = self._matched(self._grams)
        for grams in self._basis.stacks(flat):
            values = np.linalg.eigvalsh(grams)[..., None]
            margin = _MARGIN * (1 + abs(values).max())
            grams += (margin - values[:, :1]) * np.eye(grams.shape[1])
        spent = self.weights @ (self._members.sum(axis=1) - 2 * self._degrees)
        return (len(self._signs) - spent - flat[self._diagonal].sum()) / 2, flat

    def _matched(self, flat: NDArray) -> NDArray:
        """Return the nearest matrices that have the coefficients that the pieces leave."""
        left = self._signs * (1 - self._loads @ self.weights)
        excess = self._basis.collect(flat)
        np.add.at(excess, self._basis.of_contexts, left)
        excess[0] = 0
        return flat - (excess / self._sizes)[self._basis.products]

    def _slack(self, violations: NDArray) -> NDArray:
        return self._members @ violations - self._degrees

    def _reweigh(self, flat: NDArray) -> None:
        """Choose the weights that make the next projection shortest, by accelerated descent."""
        products, shared = np.unique(self._basis.of_contexts, return_inverse=True)
        found = self._basis.collect(flat)[products]
        scale = self._step * self._sizes[products]

        def violations(weights: NDArray) -> NDArray:
            excess = found + np.bincount(shared, self._signs * (1 - self._loads @ weights))
            return (1 - self._signs * (excess / scale)[shared]) / 2

        if self.pieces:
            crowding = np.bincount(shared, self._loads.sum(axis=1)) / scale
            rates = 2 / (self._members @ crowding[shared])
            ahead = self.weights
            for step in range(_STEPS_FOR_WEIGHTS):
                weights = (ahead - rates * self._slack(violations(ahead))).clip(0)
                ahead = weights + step / (step + 3) * (weights - self.weights)
                self.weights = weights
        self.violations = violations(self.weights)


def _eigenpairs(stack: NDArray) -> tuple[NDArray, NDArray]:
    """Single precision is enough for a step, and halves the time of a large block."""
    if stack.shape[1] < _LARGE_BLOCK:
        return np.linalg.eigh(stack)
    values, vectors = zip(
        *(eigh(each, driver="evd") for each in stack.astype(np.float32)), strict=True
    )
    return np.array(values), np.array(vectors)
