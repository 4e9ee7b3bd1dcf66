"""How a search's shots are spread over rounds and encoding offsets."""

import math
from typing import NamedTuple

from ..._execution._internal import CircuitRunner, check_round

#: The most encoding offsets of a round, each with a pair of circuits. So many let a tuning round
#: try every sign of its four changes, and give the t-tests of the verdicts nearly their full power.
OFFSETS = 16
#: The most amplified shots that a round asks for by itself. With the control's, they take IBM's
#: devices about 4 s, which is little beside another wait in the queue. Chosen by hand.
LARGEST_ROUND = 8192


class Split(NamedTuple):
    """The pairs of circuits in a round, and the shots of each circuit."""

    pairs: int
    shots: int


class Budget:
    """Keeps a run within ``max_rounds`` and ``max_shots``.

    Args:
        runner: Where the circuits run.
        shots: The amplified shots of a round.
        may_grow: Whether a round may ask for more, since the user has named no number.
        max_rounds: The most rounds.
        max_shots: The most shots in all, controls included.

    Attributes:
        shots: The amplified shots of a round, lowered if two rounds would not fit otherwise.
        max_rounds: The most rounds.
    """

    def __init__(
        self,
        runner: CircuitRunner,
        shots: int,
        *,
        may_grow: bool,
        max_rounds: int,
        max_shots: int | None,
    ) -> None:
        self._runner = runner
        self._may_grow = may_grow
        self._max_shots = math.inf if max_shots is None else max_shots
        self.max_rounds = max_rounds
        if max_shots is not None:
            shots = min(shots, max_shots // (2 * min(max_rounds, 2)))
        check_round(2 * math.ceil(shots / runner.max_shots_per_circuit), 2 * shots)
        self.shots = shots
        self._round_cost = self.cost(shots) if shots else 0
        if not 0 < self._round_cost <= self._max_shots:
            raise ValueError(
                f"max_shots={max_shots} does not pay for a search and its control, with any "
                "rounding up by the sampler's twirling. Raise it."
            )
        # This refuses limits under which no job holds a pair.
        self.jobs_per_round(shots, 0.0)

    def _splits(self, shots: int) -> list[Split]:
        return [self.split(shots, offsets) for offsets in range(1, OFFSETS + 1)]

    def cost(self, shots: int) -> int:
        """Return the most shots that a round is charged for, its control included."""
        billed = self._runner.billed_shots
        return max(2 * split.pairs * billed(split.shots) for split in self._splits(shots))

    def jobs_per_round(self, shots: int, duration: float) -> int:
        """Return the most jobs that a round takes, if its circuits last so many seconds."""
        return max(
            math.ceil(2 * split.pairs / self._runner.circuits_per_job(split.shots, 2, duration))
            for split in self._splits(shots)
        )

    def split(self, shots: int, offsets: int) -> Split:
        """Spread a round's shots over about so many offsets, without a remainder if possible."""
        limit = self._runner.max_shots_per_circuit
        fewest = math.ceil(shots / limit)
        most = min(max(offsets, fewest), shots)
        choices = range(most, max(most // 2, fewest - 1), -1)
        pairs = next((each for each in choices if shots % each == 0), most)
        return Split(pairs, min(shots // pairs, limit))

    def rounds_left(self, done: int, shots_submitted: int) -> int:
        """Return how many more rounds can be paid for."""
        affordable = (self._max_shots - shots_submitted) / self._round_cost
        return math.floor(min(self.max_rounds - done, affordable))

    def granted(self, wanted: int | None, shots_submitted: int = 0) -> int:
        """Return the amplified shots of a round that asks for so many.

        A round grows by doubling, and only while that adds no job and leaves as much for another.
        """
        shots = self.shots
        while self._may_grow and shots < min(wanted or 0, LARGEST_ROUND):
            doubled = 2 * shots
            fits_circuits = doubled <= OFFSETS * self._runner.max_shots_per_circuit
            fits_budget = shots_submitted + 2 * self.cost(doubled) <= self._max_shots
            if not (fits_circuits and fits_budget and self._adds_no_job(doubled)):
                break
            shots = doubled
        return shots

    def _adds_no_job(self, shots: int) -> bool:
        try:
            return self.jobs_per_round(shots, 0.0) <= self.jobs_per_round(self.shots, 0.0)
        except ValueError:
            # No job holds a pair with so many shots.
            return False

    def most_shots(self, largest: int) -> int:
        """Return the most shots of a run whose rounds have at most so many amplified ones."""
        return int(min(self.rounds_left(0, 0) * self.cost(largest), self._max_shots))
