"""Weights as repeated contexts: an edge or a term of weight ±w becomes w equal contexts."""

import math
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._algebra._arrays import select
from ._algebra._pauli import ContextError
from ._algebra._system import LinearSystem
from ._limits import MAX_CONTEXTS, MAX_INCIDENCES

Weights = NDArray[np.float64]

# Sums of floats miss a whole number in the last few of their 16 digits.
_ROUNDING = 1e-12


def whole_weight(value: Any) -> float:
    """Check the weight of an edge."""
    number = math.nan
    if isinstance(value, Number | np.bool_):
        try:
            as_complex = complex(value)  # type: ignore[arg-type]
        except OverflowError:
            raise ValueError(_too_heavy()) from None
        number = math.nan if as_complex.imag else as_complex.real
    if not number.is_integer():
        shown = f"{value:.15g}" if isinstance(value, float) else repr(value)[:60]
        raise ValueError(
            f"the weight is {shown}, and only whole numbers can be read, since a weight w becomes "
            "w equal contexts. Multiply all weights by one factor, or round them."
        )
    return number


def in_units(coefficients: Weights) -> tuple[float, Weights]:
    """Return a unit, and an operator's coefficients as whole multiples of it.

    The unit is 1 if they are whole, and else the smallest of them, such as the ½ of Max-Cut.

    Raises:
        ContextError: For the first coefficient that is no such multiple.
    """
    sizes = np.abs(coefficients)
    is_zero = sizes <= _ROUNDING * sizes.max()
    if is_zero.all():
        return 1.0, np.zeros_like(coefficients)
    smallest = float(sizes[~is_zero].min())
    for unit in (1.0, smallest):
        multiples = np.where(is_zero, 0, coefficients / unit)
        is_whole = np.isclose(multiples, multiples.round(), rtol=_ROUNDING, atol=0)
        if is_whole.all():
            return unit, multiples.round()
    index = int(is_whole.argmin())
    raise ContextError(
        index,
        f"the coefficient {coefficients[index]:.15g} is no whole multiple of the smallest, "
        f"{smallest:.15g}, and they are not all whole numbers. A coefficient w becomes w equal "
        "contexts, so multiply them all by one factor, or round them.",
    )


def signs_to_minimize(weights: Weights) -> NDArray[np.int8]:
    """Return the product of its points that makes each term lowest."""
    return np.where(weights > 0, -1, 1).astype(np.int8)


def check_copies(system: LinearSystem, copies: Weights) -> None:
    """Refuse copies that would pass a limit, before any is made."""
    if copies.max() > MAX_CONTEXTS or copies.sum() > MAX_CONTEXTS:
        raise ValueError(_too_heavy())
    if copies @ np.diff(system.offsets) > MAX_INCIDENCES:
        raise ValueError(_too_heavy())


def with_copies(system: LinearSystem, copies: Weights) -> LinearSystem:
    """Return a system with each context as many times in a row as ``copies`` says."""
    if (copies == 1).all():
        return system
    check_copies(system, copies)
    chosen = np.repeat(np.arange(system.num_contexts), copies.astype(np.int64))
    points, offsets = select(system.points, system.offsets, chosen)
    return LinearSystem(points, offsets, system.signs[chosen], system.num_points)


def _too_heavy() -> str:
    return (
        f"a weight w becomes w equal contexts, and the weights add up past the limit of "
        f"{MAX_CONTEXTS:,} contexts or {MAX_INCIDENCES:,} incidences. Divide them all by one "
        "factor, and round them."
    )
