"""How hard a heuristic tries, and what it minimizes: ``gates + layer_cost * layers``."""

from typing import NamedTuple

# The effort at each of Qiskit's optimization levels. Chosen by hand.
_EFFORT_OF_LEVEL = (0.02, 0.1, 0.4, 1.2)
# The kernels and Qiskit's router take seeds of 64 bits, and attempts add small numbers to ours.
_NUM_SEEDS = 1 << 32


class Budget(NamedTuple):
    """The effort that a heuristic may spend, and the prices by which it chooses."""

    #: The work to spend. Heuristics turn it into a number of steps and read no clock, so a seed
    #: gives one result. One unit is roughly a second on a core of a current server.
    effort: float
    #: What a layer of depth costs, in gates.
    layer_cost: float
    seed: int = 0
    #: Whether the device rotates the parity of two coupled wires in one gate.
    has_rzz: bool = False

    @classmethod
    def of_level(
        cls, level: int, layer_cost: float, seed: int = 0, *, has_rzz: bool = False
    ) -> "Budget":
        """Return what one of Qiskit's optimization levels is worth."""
        return cls(_EFFORT_OF_LEVEL[level], layer_cost, int(seed) % _NUM_SEEDS, has_rzz)

    def scale_effort(self, factor: float) -> "Budget":
        """Return the same with so many times the effort."""
        return self._replace(effort=self.effort * factor)

    def scale_layer_cost(self, factor: float) -> "Budget":
        """Return the same with so many times the cost of a layer."""
        return self._replace(layer_cost=self.layer_cost * factor)

    def shift_seed(self, offset: int) -> "Budget":
        """Return the same with another seed."""
        return self._replace(seed=self.seed + offset)
