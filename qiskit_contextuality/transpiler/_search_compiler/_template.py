"""A compiled search whose oracle angles and encoding offset are still open."""

from collections.abc import Sequence
from dataclasses import dataclass

from ._compiled import Binder, CompiledSearch


@dataclass(frozen=True)
class Template:
    """What all circuits of a round share, search and control alike.

    Attributes:
        bind: Makes a circuit.
        point_flips: For each measured bit, the points that it flips.
        num_points: The points of the geometry that the bits decode to.
        fidelity: The estimated chance that nothing errs.
        readout_fidelity: The same for the measurements alone.
        duration: The seconds that a shot takes.
    """

    bind: Binder
    point_flips: list[int]
    num_points: int
    fidelity: float = 1.0
    readout_fidelity: float = 1.0
    duration: float = 0.0

    def search(self, angles: Sequence[float]) -> CompiledSearch:
        """Return the search with these angles, and no offset."""
        return CompiledSearch(
            self.bind,
            angles,
            self.point_flips,
            self.num_points,
            self.fidelity,
            self.readout_fidelity,
            self.duration,
        )
