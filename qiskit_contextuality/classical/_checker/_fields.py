"""Reading the fields of a certificate, which nothing vouches for."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...geometry import Geometry


def require(condition: object, reason: str) -> None:
    """Reject the certificate unless the condition holds."""
    if not condition:
        raise ValueError(f"The certificate is rejected: {reason}.")


def natural(value: Any) -> int:
    """Return a whole number from 0."""
    require(type(value) is int and value >= 0, f"{value!r} is no whole number from 0")
    return value


def indices(contexts: list[int], geometry: Geometry) -> NDArray[np.intp]:
    """Return distinct numbers of contexts."""
    require(0 < len(set(map(natural, contexts))) == len(contexts), "a list is empty or repeats")
    require(max(contexts) < geometry.num_contexts, "it names a context that the geometry lacks")
    return np.array(contexts)
