"""The catalogue: the field's geometries, each generated from its definition."""

from .geometry._catalogue import doily, eloily, grid, pentagram, triangle, two_spread
from .geometry._hexagon import hexagon
from .geometry._names import from_name, names
from .geometry._patterns import doilies, grids
from .geometry._polar import (
    affine_planes,
    complement,
    elliptic_quadric,
    hyperbolic_quadric,
    perpset,
    subspaces,
    symplectic,
)

__all__ = [
    "affine_planes",
    "complement",
    "doilies",
    "doily",
    "elliptic_quadric",
    "eloily",
    "from_name",
    "grid",
    "grids",
    "hexagon",
    "hyperbolic_quadric",
    "names",
    "pentagram",
    "perpset",
    "subspaces",
    "symplectic",
    "triangle",
    "two_spread",
]
