"""Reduction of a geometry to as many points as its rank."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._geometry import Geometry, system_of
from ._gf2 import Span, as_assignment, bits_of, combine, dual_basis, mask_of

# Choosing a light basis takes time quadratic in the number of dependent contexts.
_MAX_CONTEXTS_TO_LIGHTEN = 1000
_SIDEWAYS_STEPS = 50


@dataclass(frozen=True)
class Reduction:
    """A geometry with one point per independent context, and the way back to the original.

    Attributes:
        geometry: The reduced geometry. Its contexts keep their order and signs, and every level
            keeps its share of the assignments.
        original: The geometry that was reduced.
    """

    geometry: Geometry
    original: Geometry
    _flips: tuple[int, ...]

    def lift(self, assignment: ArrayLike) -> list[int]:
        """Return an assignment of the original that violates the same contexts."""
        selection = mask_of(np.flatnonzero(system_of(self.geometry).as_bits(assignment)))
        flipped = combine(list(self._flips), selection)
        return as_assignment(flipped, self.original.num_points)


def reduce_geometry(geometry: Geometry) -> Reduction:
    """Take independent contexts as the variables, chosen so that the other contexts stay small.

    The result does not depend on how the points are numbered.

    Example:
        >>> from qiskit_contextuality import geometries
        >>> reduction = reduce_geometry(geometries.grid())
        >>> sorted(len(context) for context in reduction.geometry.contexts)
        [1, 1, 1, 1, 1, 5]
        >>> geometries.grid().num_violated(reduction.lift([1, 1, 1, 1, 1]))
        3
    """
    masks = system_of(geometry).masks
    span = Span()
    basis = [index for index, mask in enumerate(masks) if span.add(mask)]
    if len(basis) < len(masks) <= _MAX_CONTEXTS_TO_LIGHTEN:
        basis = _lighten(basis, [span.coordinates(mask) or 0 for mask in masks])
    rows = [masks[index] for index in basis]
    span = Span(rows)
    contexts = [bits_of(span.coordinates(mask) or 0) for mask in masks]
    return Reduction(Geometry(contexts, geometry.signs), geometry, tuple(dual_basis(rows)))


def flips_of(reduction: Reduction) -> list[int]:
    """Return, for each reduced point, the set of original points that flipping it stands for."""
    return list(reduction._flips)


def _lighten(basis: list[int], coordinates: list[int]) -> list[int]:
    """Exchange basis contexts for dependent ones, to lower the total size of the latter."""
    basis = list(basis)
    dependent = sorted(set(range(len(coordinates))) - set(basis))
    table = np.zeros((len(dependent), len(basis)))
    for row, index in enumerate(dependent):
        table[row, list(bits_of(coordinates[index]))] = 1
    rng = np.random.default_rng(0)
    sideways = 0
    while sideways < _SIDEWAYS_STEPS:
        # After pivoting on (i, j), a row r that holds j has the size |r ⊕ i| + 1.
        growth = table.sum(axis=1)[:, None] + 1 - 2 * table @ table.T
        np.fill_diagonal(growth, 0)
        change = np.where(table == 1, growth @ table, np.inf)
        if change.min() > 0:
            break
        sideways += change.min() == 0
        row, column = rng.choice(np.argwhere(change == change.min()))
        others = np.flatnonzero(table[:, column])
        others = others[others != row]
        table[others] = np.abs(table[others] - table[row])
        table[others, column] = 1
        basis[column], dependent[row] = dependent[row], basis[column]
    return sorted(basis)
