"""How a search's shots are spread over rounds and encoding offsets."""

import math

from ..._execution._internal import CircuitRunner, check_round

OFFSETS = 16


class Budget:
    """Keeps a run within ``max_rounds`` and ``max_shots``.

    Attributes:
        shots: The amplified shots of a round, lowered if two rounds would not fit otherwise.
        round_cost: The most shots that a round is charged for, its control included.
    """

    def __init__(
        self, runner: CircuitRunner, shots: int, max_rounds: int, max_shots: int | None
    ) -> None:
        self._runner, self.max_rounds, self._max_shots = runner, max_rounds, max_shots
        if max_shots is not None:
            shots = min(shots, max_shots // (2 * min(max_rounds, 2)))
        check_round(2 * -(-shots // runner.max_shots_per_circuit), 2 * shots)
        self.shots = shots
        splits = [self.split(offsets) for offsets in range(1, OFFSETS + 1) if shots]
        self.round_cost = max((2 * n * runner.billed_shots(each) for n, each in splits), default=0)
        if not 0 < self.round_cost <= (max_shots or math.inf):
            raise ValueError(
                f"max_shots={max_shots} does not pay for a search and its control, with any "
                "rounding up by the sampler's twirling. Raise it."
            )
        self._splits = splits
        # This refuses limits under which no job holds a pair.
        self.jobs_per_round(0.0)

    def jobs_per_round(self, duration: float) -> int:
        """Return the most jobs that a round takes, if its circuits last so many seconds."""
        return max(
            math.ceil(2 * pairs / self._runner.circuits_per_job(each, 2, duration))
            for pairs, each in self._splits
        )

    def split(self, offsets: int) -> tuple[int, int]:
        """Return pairs of circuits and shots for each, that use up the round's shots if any do."""
        limit = self._runner.max_shots_per_circuit
        fewest = math.ceil(self.shots / limit)
        most = min(max(offsets, fewest), self.shots)
        choices = range(most, max(most // 2, fewest - 1), -1)
        pairs = next((each for each in choices if self.shots % each == 0), most)
        return pairs, min(self.shots // pairs, limit)

    def rounds_left(self, done: int, shots_submitted: int) -> int:
        """Return how many more rounds can be paid for."""
        left = self.max_rounds - done
        if self._max_shots is None:
            return left
        return min(left, (self._max_shots - shots_submitted) // self.round_cost)
