"""The catalogue: the field's geometries, each generated from its definition."""

from .geometry._catalogue import doily, eloily, grid, pentagram, triangle, two_spread

__all__ = ["doily", "eloily", "grid", "pentagram", "triangle", "two_spread"]
