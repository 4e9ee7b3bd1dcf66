"""A model of the distribution of levels, from facts that need no enumeration.

"Blind" means that no assignment is tried. The model is the distribution of the most entropy,
relative to the binomial, that has the geometry's first moments. Those follow from its short
dependencies by the MacWilliams identity. For the Mermin square the model is exact:

>>> from qiskit_contextuality import geometries
>>> (32 * blind_distribution(geometries.grid())).round(3).tolist()
[0.0, 6.0, 0.0, 20.0, 0.0, 6.0, 0.0]
"""

import math

import numpy as np

from .._gf2 import pack
from ..geometry import Geometry
from ..geometry._internal import checked_geometry, short_dependencies, system_of
from ._evolution import Floats, normalized
from ._paper import binomial_distribution

# Moment k depends on the dependencies of up to k contexts, and a Mermin square has six. More
# moments make a closer model, and take longer to find.
_MOMENTS = 6
# The most contexts of a model, and so of a search. The share 2⁻ᴸ must still be a float.
MAX_SEARCH_CONTEXTS = 1000


def blind_distribution(geometry: Geometry, *, lower_bound: int = 0) -> Floats:
    """Model the share of each level without looking at any assignment.

    The k-th moment of ℓ depends only on the sets of up to k contexts whose points cancel. The
    model is the distribution nearest to the binomial, in relative entropy, that has the first
    six moments (fewer where such sets are too many to list), the geometry's mirror symmetry
    and its parity of ℓ.

    Args:
        geometry: A geometry of at most 1,000 contexts.
        lower_bound: A level below which there is known to be nothing.

    Returns:
        L + 1 shares that add up to 1.

    Raises:
        TypeError: If the geometry is no :class:`~.Geometry`.
        ValueError: If the geometry has too many contexts, or the lower bound leaves it no level.
    """
    size = checked_geometry(geometry).num_contexts
    if size > MAX_SEARCH_CONTEXTS:
        raise ValueError(
            f"The model is limited to {MAX_SEARCH_CONTEXTS:,} contexts, and got {size:,}."
        )
    possible = possible_levels(geometry, lower_bound)
    if not possible.any():
        raise ValueError(f"{lower_bound} is no lower bound: it leaves this geometry no level.")
    dependencies, complete = short_dependencies(geometry, min(_MOMENTS, size))
    negative = pack(system_of(geometry).signs < 0)
    # By the MacWilliams identity, these signed counts are the means of Krawtchouk polynomials.
    moments = np.zeros(_MOMENTS + 1)
    for dependency in dependencies:
        moments[dependency.bit_count()] += (-1) ** (dependency & negative).bit_count()
    orders = range(1, min(complete, size) + 1)
    norms = np.sqrt([float(math.comb(size, order)) for order in orders])
    features = (_krawtchouk(size, len(orders))[1:, possible].T - moments[list(orders)]) / norms
    shares = np.zeros(size + 1)
    shares[possible] = _tilt(normalized(binomial_distribution(size))[possible], features)
    return (shares + shares[::-1]) / 2 if system_of(geometry).mirror is not None else shares


def possible_levels(geometry: Geometry, lower_bound: int) -> np.ndarray:
    """Flag the levels that a lower bound, the mirror symmetry and the parity of ℓ leave open."""
    levels = np.arange(geometry.num_contexts + 1)
    possible = levels >= lower_bound
    if system_of(geometry).mirror is not None:
        possible &= possible[::-1]
    if system_of(geometry).level_parity is not None:
        possible &= levels % 2 == system_of(geometry).level_parity
    return possible


def lowest_occupied(shares: Floats, rank: int) -> int:
    """Return the lowest level up to which a model expects one of the 2^rank assignments."""
    return int(np.argmax(np.cumsum(shares) >= 2.0 ** -min(rank, 1000) / 2))


def _krawtchouk(size: int, highest: int) -> Floats:
    centred = size - 2.0 * np.arange(size + 1)
    rows = [np.ones(size + 1), centred]
    for order in range(1, highest):
        rows.append((centred * rows[order] - (size - order + 1) * rows[order - 1]) / (order + 1))
    return np.array(rows[: highest + 1])


def _tilt(prior: Floats, features: Floats) -> Floats:
    """Return the exponential tilt of ``prior`` under which the features have mean 0."""
    from scipy.optimize import minimize
    from scipy.special import logsumexp, softmax

    log_prior = np.log(prior)
    # The ridge keeps the solution finite when the moments force a level to be empty.
    ridge = 1e-7

    def dual(tilt: Floats) -> tuple[float, Floats]:
        exponents = log_prior + features @ tilt
        value = logsumexp(exponents) + ridge * tilt @ tilt / 2
        return value, softmax(exponents) @ features + ridge * tilt

    if not features.size:
        return softmax(log_prior)
    start = np.zeros(features.shape[1])
    return softmax(log_prior + features @ minimize(dual, start, jac=True, tol=1e-9).x)
