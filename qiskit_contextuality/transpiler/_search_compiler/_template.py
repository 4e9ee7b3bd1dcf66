"""A compiled search whose oracle angles and encoding offset are still open."""

import threading
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

from ._compiled import Binder, CompiledSearch

# How many templates a process keeps. Chosen by hand: a run has about one for each round.
_MOST_SHARED = 128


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


_SHARED: dict[Hashable, Template] = {}
_SHARED_LOCK = threading.Lock()


def shared_template(key: Hashable, build: Callable[[], Template]) -> Template:
    """Return the template that was last built for a key, or else build it.

    An estimate, a rehearsal and the run itself compile the same searches for the same calibration.
    """
    template = _SHARED.get(key) or build()
    with _SHARED_LOCK:
        _SHARED.pop(key, None)
        _SHARED[key] = template
        if len(_SHARED) > _MOST_SHARED:
            least_recent = next(iter(_SHARED))
            del _SHARED[least_recent]
    return template
