"""A lower bound from a fractional packing of subgeometries whose degrees are known.

Give each piece j, of degree dⱼ, a weight wⱼ, so that the pieces through any context weigh at most 1
together. Every assignment violates dⱼ contexts of piece j, so d ≥ Σ wⱼdⱼ. A linear program chooses
the weights. It generalises the packing of odd cycles that bounds Max-Cut.

The eloily holds 36 doilies of degree 3, with 12 through each line, so d ≥ 36 · 3 / 12:

>>> from qiskit_contextuality import geometries
>>> packing_bound(geometries.eloily()).bound
9
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ...geometries._internal import PatternFinder
from ...geometry import Geometry
from ._odd_sets import odd_dependencies
from ._proof import Piece, Proof, incidence_of

# The numbers here were chosen, not fitted. They trade time for a better bound.
# Packing starts by indexing every pair of points on a line, and cannot be interrupted.
_MAX_CONTEXTS = 400_000
# The partial copies of a grid or a doily that are followed, for each unit of effort.
_COPIES_PER_EFFORT = 200_000
# With more pieces, ``_scaling`` takes the place of the exact linear program.
_MAX_PIECES_FOR_SIMPLEX = 800
# The heaviest piece's weight as an integer. Rounding takes at most a millionth of it from a piece.
_FULL_WEIGHT = 10**6
# The power of the load in each step of ``_scaling``. A high one approaches the largest load.
_POWERS = np.repeat([1, 2, 4, 8, 16, 32, 64], 30)


def packing_bound(component: Geometry, effort: int = 1) -> Proof:
    """Pack doilies, grids and other odd dependencies. The time grows in step with ``effort``."""
    if component.num_contexts > _MAX_CONTEXTS:
        return Proof()
    finder = PatternFinder(component, width=_COPIES_PER_EFFORT * effort)
    grids, doilies = finder.find(finder.lines)
    # Doilies count 3 in 15 contexts and grids only 1 in 6, so a proof without grids is often as
    # good, and shorter.
    pieces = [Piece(contexts, 3) for contexts in doilies]
    alone = _weigh(pieces, component.num_contexts)
    others = {tuple(contexts) for contexts in grids.tolist()} | odd_dependencies(component, effort)
    if 5 * alone.bound >= component.num_contexts and min(map(len, others), default=5) >= 5:
        return alone
    pieces += [Piece(np.array(contexts), 1) for contexts in sorted(others)]
    return max(alone, _weigh(pieces, component.num_contexts), key=lambda proof: proof.bound)


def _weigh(pieces: list[Piece], num_contexts: int) -> Proof:
    """Choose the weights in floating point, and then take the bound from them in integers."""
    if not pieces:
        return Proof()
    incidence = incidence_of(pieces, num_contexts)
    degrees = np.array([piece.degree for piece in pieces])
    optimise = _simplex if len(pieces) <= _MAX_PIECES_FOR_SIMPLEX else _scaling
    shares = optimise(incidence.astype(float), degrees)
    weights = np.rint(shares / shares.max() * _FULL_WEIGHT).astype(np.int64)
    weights //= np.gcd.reduce(weights)
    heaviest = int((incidence.T @ weights).max())
    weighted = zip(pieces, weights.tolist(), strict=True)
    return Proof(
        -(-int(degrees @ weights) // heaviest),
        "packing",
        tuple(piece._replace(weight=weight) for piece, weight in weighted if weight > 0),
    )


def _simplex(incidence: csr_array, degrees: NDArray) -> NDArray[np.float64]:
    from scipy.optimize import linprog

    result = linprog(-degrees, A_ub=incidence.T, b_ub=np.ones(incidence.shape[1]))
    return result.x.clip(0) if result.success else _scaling(incidence, degrees)


def _scaling(incidence: csr_array, degrees: NDArray) -> NDArray[np.float64]:
    """Approach the optimum by penalizing each context by a rising power of its load.

    Symmetric geometries give degenerate programs, which this solves far sooner than the simplex.
    """
    shares = np.ones(len(degrees))
    transposed = incidence.T
    for power in _POWERS:
        load = transposed @ shares
        prices = (load / load.max()) ** power
        shares *= (degrees / (incidence @ prices + 1e-300)) ** (1 / power)
        shares /= shares.max()
    load = transposed @ shares
    return shares / np.maximum.reduceat(load[incidence.indices], incidence.indptr[:-1])
