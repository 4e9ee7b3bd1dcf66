"""Geometries as values: points, signed contexts and their algebra over GF(2)."""

from ._geometry import Geometry
from ._reduction import Reduction, reduce_geometry

__all__ = ["Geometry", "Reduction", "reduce_geometry"]
