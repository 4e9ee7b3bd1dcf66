"""The two reductions of a geometry to as many points as its rank.

Some sets of points can be flipped without changing any context, so a search needs fewer qubits than
there are points. The Mermin square has 9 points and rank 5. ``reduce_geometry`` takes five of its
contexts as the variables, and the sixth becomes their product. ``fix_points`` sets four of its
points to +1, and keeps the other five.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._gf2 import Span, as_assignment, bits_of, combine, dual_basis, mask_of
from ._geometry import Geometry, system_of

# These four were chosen, not fitted. They trade time for shorter contexts in the result.
# Improving a basis takes time quadratic in the contexts.
_MAX_CONTEXTS_TO_EXCHANGE = 1000
# Exchanges without a gain that are made in the hope of a later one.
_SIDEWAYS_STEPS = 50
# The random choices of fixed points, which are followed by as many exchanges.
_ORDERS_TO_TRY = 300
# Choices times points times rank, so that a large geometry tries fewer.
_WORK_FOR_ORDERS = 1_000_000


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
        """Return an assignment of the original that violates the same contexts.

        Args:
            assignment: +1 or -1 for each point of the reduced geometry.

        Returns:
            +1 or -1 for each point of the original.

        Raises:
            ValueError: If the assignment has another length, or other values.
        """
        selection = mask_of(np.flatnonzero(system_of(self.geometry).as_bits(assignment)))
        flipped = combine(list(self._flips), selection)
        return as_assignment(flipped, self.original.num_points)


def reduce_geometry(geometry: Geometry) -> Reduction:
    """Take independent contexts as the variables, chosen so that the other contexts stay small.

    The result does not depend on how the points are numbered.

    Args:
        geometry: The geometry to reduce.

    Returns:
        The reduced geometry, which has as many points as this one's rank, and the way back.

    Raises:
        TypeError: If ``geometry`` is no ``Geometry``.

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
    if len(basis) < len(masks) <= _MAX_CONTEXTS_TO_EXCHANGE:
        basis = _sparser_basis(basis, [span.coordinates(mask) or 0 for mask in masks])
    rows = [masks[index] for index in basis]
    span = Span(rows)
    contexts = [bits_of(span.coordinates(mask) or 0) for mask in masks]
    return Reduction(Geometry(contexts, geometry.signs), geometry, tuple(dual_basis(rows)))


def fix_points(geometry: Geometry) -> Reduction:
    """Keep points whose flips reach every set of violated contexts exactly once.

    Unlike after ``reduce_geometry``, flipping one of them is still a small step. Of the choices
    tried, the best leaves short contexts, and few that are cut down to a single point.
    """
    through: list[list[int]] = [[] for _ in range(geometry.num_points)]
    for index, context in enumerate(geometry.contexts):
        for point in context:
            through[point].append(index)
    flips = list(map(mask_of, through))
    degrees = np.array(list(map(len, through)))
    used = np.flatnonzero(degrees)
    rng = np.random.default_rng(0)

    def choice() -> list[int]:
        span = Span()
        order = used[np.argsort(degrees[used] + 2 * rng.random(len(used)))]
        return sorted(point for point in order.tolist() if span.add(flips[point]))

    def cost(kept: list[int]) -> int:
        sizes = np.bincount(np.concatenate([through[point] for point in kept]))
        return sizes.sum() + np.count_nonzero(sizes == 1)

    tries = 0
    if len(used) > geometry.rank:
        tries = min(_ORDERS_TO_TRY, _WORK_FOR_ORDERS // (len(used) * geometry.rank))
    kept = min((choice() for _ in range(max(tries, 1))), key=cost)
    walk = _exchanges(kept, {point: flips[point] for point in used.tolist()}, cost, tries, rng)
    kept = min([kept, *walk], key=cost)
    new = {point: index for index, point in enumerate(kept)}
    contexts = [[new[point] for point in context if point in new] for context in geometry.contexts]
    flipped = tuple(1 << point for point in kept)
    return Reduction(Geometry(contexts, geometry.signs), geometry, flipped)


def _exchanges(
    kept: list[int],
    flips: dict[int, int],
    cost: Callable[[list[int]], int],
    steps: int,
    rng: np.random.Generator,
) -> Iterator[list[int]]:
    """Free a fixed point and fix another, again and again, since the best choices can be rare."""
    for _ in range(steps):
        freed = int(rng.choice(sorted(flips.keys() - set(kept))))
        # Its flip is a sum of kept ones, and it can stand in for any of those.
        summands = Span(flips[point] for point in kept).coordinates(flips[freed]) or 0
        others = [sorted([*kept[:i], freed, *kept[i + 1 :]]) for i in bits_of(summands)]
        kept = min(others, key=lambda each: cost(each) + rng.random())
        yield kept


def flips_of(reduction: Reduction) -> list[int]:
    """Return, for each reduced point, the set of original points that flipping it stands for."""
    return list(reduction._flips)


def _sparser_basis(basis: list[int], coordinates: list[int]) -> list[int]:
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
        if change.min() == 0:
            sideways += 1
        row, column = rng.choice(np.argwhere(change == change.min()))
        others = np.flatnonzero(table[:, column])
        others = others[others != row]
        table[others] = np.abs(table[others] - table[row])
        table[others, column] = 1
        basis[column], dependent[row] = dependent[row], basis[column]
    return sorted(basis)
