"""The split Cayley hexagon of order two, in its two embeddings into W(5,2)."""

import numpy as np
from numpy.typing import NDArray

from ..geometry import Geometry
from ._polar import all_points, commuting_subspaces, from_codes


def hexagon(embedding: str = "classical") -> Geometry:
    """Return a split Cayley hexagon: all 63 three-qubit observables and 63 of their lines.

    Neither embedding is contextual. The complement of the skew one is, with degree 24
    (Saniga et al., arXiv:2312.07738).

    Args:
        embedding: ``"classical"`` or ``"skew"``.

    Returns:
        A geometry of 63 points and 63 contexts of three.

    Raises:
        ValueError: If the embedding is neither of those.
    """
    if embedding not in ("classical", "skew"):
        raise ValueError(f"The hexagon's embedding is 'classical' or 'skew', not {embedding!r}.")
    lines = commuting_subspaces(all_points(3), 1)
    digits = lines[..., None].astype(int) >> np.array([4, 2, 0])
    u = digits & 1
    v = digits >> 1 & 1
    kept = _annihilate(u[:, 0], v[:, 0], u[:, 1], v[:, 1])
    u, v = u[kept], v[kept]
    if embedding == "skew":
        # The quadratic change of coordinates of Holweck, de Boutray and Saniga, "Three-qubit-
        # embedded split Cayley hexagon is contextuality sensitive" (2022).
        diagonal = (u * v).sum(axis=-1) & 1
        u[..., 0] ^= v[..., 2] & ~v[..., 0] ^ diagonal & u[..., 1]
        v[..., 1] ^= u[..., 2] & ~u[..., 1] ^ diagonal & v[..., 0]
    codes = (u + 2 * v) @ np.array([16, 4, 1])
    return from_codes(np.unique(np.sort(codes), axis=0).astype(np.uint16), 3)


def _annihilate(u: NDArray, v: NDArray, u2: NDArray, v2: NDArray) -> NDArray[np.bool_]:
    """Flag the pairs of null split octonions, Zorn matrices (u·v, u; v, u·v), with product 0."""
    a = (u * v).sum(axis=1, keepdims=True)
    a2 = (u2 * v2).sum(axis=1, keepdims=True)
    product = [
        a * a2 + (u * v2).sum(axis=1, keepdims=True),
        a * u2 + a2 * u + np.cross(v, v2),
        a * v2 + a2 * v + np.cross(u, u2),
    ]
    return (np.hstack(product) % 2 == 0).all(axis=1)
