"""A certificate's parts, and the packings among them."""

from collections import Counter
from fractions import Fraction
from math import ceil
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...geometry import Geometry
from ...geometry._internal import checked_geometry, system_of
from ._enumeration import exact_degree
from ._fields import indices, natural, require
from ._lines import averaging_bound, spectral_bound
from ._squares import squares_bound


def verify_certificate(
    geometry: Geometry, certificate: dict[str, Any], *, max_dimension: int = 38
) -> int:
    """Check the certificate of a :func:`solve_degree` result against its geometry.

    Args:
        geometry: The geometry, with its contexts in the same order.
        certificate: The result's ``certificate``, or the same loaded from JSON.
        max_dimension: An enumeration is checked by repeating it, at some 10⁸ words a second.
            One of more than 2 to this power words is refused.

    Returns:
        The lower bound on the degree that it proves.

    Raises:
        TypeError: If ``geometry`` is no ``Geometry``.
        ValueError: If it does not prove the bound that it claims.

    Example:
        >>> from qiskit_contextuality import classical, geometries
        >>> doily = geometries.doily()
        >>> verify_certificate(doily, classical.solve_degree(doily).certificate)
        3
    """
    checked_geometry(geometry)
    try:
        is_ours = certificate["format"] == "qiskit-contextuality/certificate"
        require(is_ours and certificate["version"] in (1, 2), "its format or version is unknown")
        taken = np.zeros(geometry.num_contexts, dtype=bool)
        for part in certificate["parts"]:
            whole = part["contexts"] == "all"
            contexts = np.arange(len(taken)) if whole else indices(part["contexts"], geometry)
            require(not taken[contexts].any(), "two parts share a context")
            taken[contexts] = True
            proven = _part_bound(geometry, contexts, part, max_dimension)
            require(natural(part["bound"]) <= proven, f"a part proves only {proven}")
        total = sum(part["bound"] for part in certificate["parts"])
        require(natural(certificate["lower"]) == total, f"its parts add up to {total}")
    except (KeyError, TypeError, IndexError, AttributeError) as error:
        raise ValueError(f"The certificate is rejected: it is malformed ({error!r}).") from None
    return total


def _part_bound(geometry: Geometry, contexts: NDArray, part: Any, max_dimension: int) -> int:
    own = geometry if part["contexts"] == "all" else geometry.subgeometry(contexts)
    match part["method"]:
        case "enumeration":
            bound = exact_degree(own, max_dimension)
        case "spectral":
            bound = spectral_bound(own, None)
        case "kramers":
            bound = spectral_bound(own, part["base"])
        case "averaging":
            bound = averaging_bound(own, part["spaces"], part["base"])
        case "squares":
            loads, total = _weigh(geometry, contexts, part["pieces"], max_dimension)
            bound = squares_bound(geometry, contexts, part, loads, total)
        case method:
            require(method == "packing", f"the method {method!r} is unknown")
            loads, total = _weigh(geometry, contexts, part["pieces"], max_dimension)
            # The violated contexts carry at least the total, and each at most the largest load.
            bound = ceil(Fraction(total, max([1, *loads.values()])))
    parity = _fixed_parity(own)
    return bound if parity is None else bound + (bound + parity) % 2


def _weigh(
    geometry: Geometry, contexts: NDArray, pieces: Any, max_dimension: int
) -> tuple[Counter[int], int]:
    """Return the pieces' weight on each context, and the least that the violated ones carry."""
    loads: Counter[int] = Counter()
    total = 0
    for piece in pieces:
        inner = geometry.subgeometry(indices(piece["contexts"], geometry))
        degree = natural(piece["degree"])
        weight = natural(piece["weight"])
        is_odd = degree == 1 and _fixed_parity(inner) == 1
        require(is_odd or degree <= exact_degree(inner, max_dimension), "a piece's degree is less")
        loads.update(dict.fromkeys(piece["contexts"], weight))
        total += degree * weight
    require(np.isin(list(loads), contexts).all(), "a piece lies outside its part")
    return loads, total


def _fixed_parity(geometry: Geometry) -> int | None:
    """Return the parity of ℓ if no flip changes it, as each point is in evenly many contexts."""
    system = system_of(geometry)
    if (np.bincount(system.points) % 2).any():
        return None
    return int(np.count_nonzero(system.signs < 0)) % 2
