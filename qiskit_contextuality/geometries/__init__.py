"""The catalogue: the field's geometries, each generated from its definition."""

from ._hexagon import hexagon
from ._names import from_name, names
from ._patterns import doilies, grids
from ._polar import (
    affine_planes,
    complement,
    elliptic_quadric,
    hyperbolic_quadric,
    perpset,
    subspaces,
    symplectic,
)
from ._small import doily, eloily, grid, pentagram, triangle, two_spread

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
