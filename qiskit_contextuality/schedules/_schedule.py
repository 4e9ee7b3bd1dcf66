"""The ``Schedule`` value."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

# Of the stored form. It rises with any change to the keys.
_FORMAT_VERSION = 1


@dataclass(frozen=True, init=False)
class Schedule:
    """The angles of a quasi-Grover search or of QAOA: an oracle angle and a phase per query.

    Args:
        betas: The phase that each query gives to a violated context.
        phases: The phase that each diffusion gives to the uniform state, which in QAOA is that
            of each qubit by itself. The default is π.

    Raises:
        ValueError: If an angle is no finite number, or the two lists differ in length.

    Example:
        >>> schedule = Schedule([0.5, 1.0, 1.5])
        >>> len(schedule), schedule[:2].betas
        (3, (0.5, 1.0))
    """

    betas: tuple[float, ...]
    phases: tuple[float, ...]

    def __init__(self, betas: Iterable[float], phases: Iterable[float] | None = None) -> None:
        betas = _angles("betas", betas)
        phases = (math.pi,) * len(betas) if phases is None else _angles("phases", phases)
        if len(phases) != len(betas):
            raise ValueError(
                f"Got {len(betas)} betas but {len(phases)} phases. A query takes one of each."
            )
        object.__setattr__(self, "betas", betas)
        object.__setattr__(self, "phases", phases)

    def __len__(self) -> int:
        return len(self.betas)

    def __getitem__(self, queries: slice) -> Schedule:
        if not isinstance(queries, slice):
            raise TypeError("Slice a schedule, or read its angles from .betas and .phases.")
        return Schedule(self.betas[queries], self.phases[queries])

    def __json_encode__(self) -> dict[str, Any]:
        return {"version": _FORMAT_VERSION, "betas": list(self.betas), "phases": list(self.phases)}

    @classmethod
    def __json_decode__(cls, value: dict[str, Any]) -> Schedule:
        if value.get("version") != _FORMAT_VERSION:
            raise ValueError(
                "The schedule comes from a later release. Upgrade qiskit-contextuality."
            )
        return cls(value["betas"], value["phases"])


# Stored experiments name the class by its module, so that must be the public one.
Schedule.__module__ = "qiskit_contextuality.schedules"


def _angles(name: str, values: Iterable[float]) -> tuple[float, ...]:
    try:
        angles = tuple(float(value) for value in values)
    except (TypeError, ValueError):
        raise ValueError(
            f"{name} must be a list of numbers, one per query. For symbolic angles, build the "
            "circuit from ViolationPhaseGate and DiffusionGate."
        ) from None
    if not all(map(math.isfinite, angles)):
        raise ValueError(f"{name} must be finite angles in radians, not {angles}.")
    return angles
