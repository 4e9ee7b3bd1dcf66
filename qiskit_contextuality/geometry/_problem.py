"""The graph or cost operator that a geometry stands for, if it was made from one.

The solvers see only contexts and signs. This record lets a result be told in its owner's terms.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

MAX_CUT = "max_cut"
SIGNED_NETWORK = "signed_network"
OPERATOR = "operator"
KINDS = (MAX_CUT, SIGNED_NETWORK, OPERATOR)

#: A node's name. ``None`` marks a point that is no node, such as one that rustworkx has removed.
Name = int | str | tuple["Name", ...] | None


@dataclass(frozen=True)
class Problem:
    """What the points and contexts of a geometry mean.

    With L contexts of which ℓ are violated, an operator's energy is constant + unit · (2ℓ − L).

    Attributes:
        kind: One of ``KINDS``.
        names: The name of each point: a node's name, or a qubit's number.
        unit: The size of the coefficient that one context stands for.
        constant: The coefficient of the identity.
    """

    kind: str
    names: Sequence[Name]
    unit: float = 1.0
    constant: float = 0.0

    def restricted(self, points: Sequence[int]) -> "Problem":
        """Return the problem of a part, to which the constant does not belong."""
        return Problem(self.kind, tuple(self.names[point] for point in points), self.unit)

    def objective(self, signs: np.ndarray, num_violated: int) -> int | float:
        """Return the cut, the frustration or the energy of an assignment."""
        if self.kind == MAX_CUT:
            return cut_weight(signs, num_violated)
        if self.kind == SIGNED_NETWORK:
            return num_violated
        return self.constant + self.unit * (2 * num_violated - len(signs))


def cut_weight(signs: np.ndarray, num_violated: int) -> int:
    """Return a cut's weight. An edge of weight 1 is a negative context, and of -1 a positive."""
    return int(np.count_nonzero(signs < 0)) - num_violated


def as_name(node: Any) -> Name:
    """Return a node as a value that JSON gives back unchanged. Other objects become their text."""
    if isinstance(node, Integral):
        return int(node)
    if isinstance(node, tuple | list):
        return tuple(map(as_name, node))
    return None if node is None else str(node)
