"""A network together with what its wires hold at the start."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._parity_network import Network, parities_after, with_repeats_marked
from ._budget import Budget
from ._timeline import Timeline


class Ending(IntEnum):
    """How a network leaves the wires."""

    #: As they began. For ``resynthesize``, which is given a route: as that route leaves them.
    SAME = 0
    #: Each holding one variable.
    PERMUTED = 1
    #: Holding any independent parities.
    ANY = 2


class Route(NamedTuple):
    """The parity that each wire starts with, and the (control, target) pairs from there."""

    start: list[int]
    network: Network

    @classmethod
    def from_placement(cls, wires: ArrayLike, network: Network) -> "Route":
        """Return the route that starts with variable i on ``wires[i]``."""
        return cls([1 << variable for variable in np.argsort(wires).tolist()], network)

    @property
    def end(self) -> list[int]:
        """The parity that each wire ends with."""
        return parities_after(self.network, self.start)

    def backwards(self) -> "Route":
        """Return the way back, which visits the same parities."""
        return Route(self.end, self.network[::-1])

    def cost(self, budget: Budget) -> float:
        """Return the gates, plus the cost of the layers."""
        # A route has no rotations yet. They will add pulses, so each pulse counts double here.
        timeline = Timeline(pulse_time=1, has_rzz=budget.has_rzz)
        if budget.has_rzz:
            for gate, is_doubled in with_repeats_marked(self.network):
                timeline.add("rzz" if is_doubled else "cx", gate)
        else:
            for gate in self.network:
                timeline.add("cx", gate)
        return timeline.num_entanglers + budget.layer_cost * timeline.duration
