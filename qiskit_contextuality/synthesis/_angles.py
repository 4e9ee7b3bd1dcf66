"""Angles that may hold parameters, and sums of many of them."""

import math
from collections.abc import Hashable
from typing import TypeAlias

from qiskit.circuit import Parameter, ParameterExpression

Angle: TypeAlias = float | ParameterExpression

# A factor below this is what rounding has left of one that cancels.
_NEGLIGIBLE_FACTOR = 1e-14
# The same for an angle, in radians.
_NEGLIGIBLE_ANGLE = 1e-12


def numeric(angle: Angle) -> float | None:
    """Return the value of an angle, or ``None`` if it depends on a parameter."""
    if not isinstance(angle, ParameterExpression):
        return float(angle)
    try:
        return float(angle.numeric(strict=False))
    except TypeError:
        return None


def is_whole_turns(angle: Angle) -> bool:
    """Say whether an angle is known to be a multiple of 2π."""
    value = numeric(angle)
    return value is not None and abs(math.remainder(value, math.tau)) < _NEGLIGIBLE_ANGLE


class AngleSum:
    """A constant, plus a multiple of each of some parameters and of some nonlinear expressions.

    Qiskit can take exponential time to add sums of products to each other. So the terms are kept
    apart here, and :meth:`value` adds them one at a time.
    """

    def __init__(self, angle: "Angle | AngleSum" = 0.0) -> None:
        self._constant = 0.0
        self._slopes: dict[Parameter, float] = {}
        self._nonlinear: dict[Hashable, tuple[ParameterExpression, float]] = {}
        self.add(angle)

    def add(self, angle: "Angle | AngleSum", factor: float = 1.0) -> None:
        """Add a multiple of an angle."""
        if isinstance(angle, AngleSum):
            self._add_terms(factor, *angle.terms())
        elif not isinstance(angle, ParameterExpression):
            self._constant += factor * angle
        elif (slopes := _slopes(angle)) is not None:
            constant = float(angle.bind(dict.fromkeys(slopes, 0.0)))
            self._add_terms(factor, constant, slopes, {})
        else:
            # Comparing two expressions would expand them, so they are known by their text.
            key = (str(angle), frozenset(angle.parameters))
            self._add_terms(factor, 0.0, {}, {key: (angle, 1.0)})

    def terms(self) -> tuple[float, dict, dict]:
        """Return the constant, each parameter's factor, and each other term with its factor."""
        return self._constant, self._slopes, self._nonlinear

    def _add_terms(self, factor: float, constant: float, slopes: dict, nonlinear: dict) -> None:
        self._constant += factor * constant
        for parameter, slope in slopes.items():
            self._slopes[parameter] = self._slopes.get(parameter, 0.0) + factor * slope
        for key, (expression, weight) in nonlinear.items():
            _, known = self._nonlinear.get(key, (expression, 0.0))
            self._nonlinear[key] = expression, known + factor * weight

    def value(self) -> Angle:
        """Return the sum as one angle, without the terms that have cancelled."""
        total: Angle = self._constant
        linear = sorted(self._slopes.items(), key=lambda term: str(term[0]))
        for term, factor in (*linear, *self._nonlinear.values()):
            if abs(factor) > _NEGLIGIBLE_FACTOR:
                total = total + factor * term
        return total


def _slopes(angle: ParameterExpression) -> dict[Parameter, float] | None:
    """Return the factor of each parameter in an angle, or ``None`` if it is not linear."""
    slopes = {}
    for parameter in angle.parameters:
        try:
            slopes[parameter] = float(angle.gradient(parameter))
        except (TypeError, ValueError, RuntimeError):
            return None
    return slopes
