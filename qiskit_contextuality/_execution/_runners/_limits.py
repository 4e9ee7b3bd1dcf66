"""How much one round, and one job, may hold."""

from typing import NamedTuple

#: Three days on a device, at 250 µs a shot.
MAX_SHOTS_A_ROUND = 10**9
#: Chosen by hand, as about a gigabyte of small circuits.
MAX_CIRCUITS_A_ROUND = 100_000
#: The seconds to load a job, from IBM's guide to workload usage.
JOB_OVERHEAD = 2.0
#: The seconds between shots, from the same guide, for a backend that does not tell its own.
DEFAULT_REPETITION_DELAY = 250e-6
# The part of a job's time limit that we plan to fill. Chosen by hand: a job that passes its limit
# loses all its shots, and our figure is only an estimate.
_SHARE_OF_TIME = 0.8


def check_round(circuits: int, shots: int) -> None:
    """Refuse a round of so many circuits, and shots in all, before any is built."""
    if shots > MAX_SHOTS_A_ROUND:
        raise ValueError(
            f"A round would take {shots:,} shots, and the limit is {MAX_SHOTS_A_ROUND:,}, which "
            "is days of QPU time. Lower shots."
        )
    if circuits > MAX_CIRCUITS_A_ROUND:
        raise ValueError(
            f"A round would take {circuits:,} circuits, and the limit is "
            f"{MAX_CIRCUITS_A_ROUND:,}. Lower shots, or raise max_executions."
        )


class JobLimits(NamedTuple):
    """How much one job may hold.

    Attributes:
        circuits: The most circuits, which may be infinite.
        executions: The most shots of all of them.
        seconds: The QPU time after which the job would be ended, which may be infinite.
        repetition_delay: The seconds that the device waits before each shot.
    """

    circuits: float
    executions: int
    seconds: float
    repetition_delay: float

    def qpu_seconds(self, jobs: int, shots: int, duration: float) -> float:
        """Estimate the time that a device charges for so many shots of circuits this long."""
        return jobs * JOB_OVERHEAD + shots * (self.repetition_delay + duration)

    def max_shots(self, duration: float) -> int:
        """Return the most shots of all circuits, if none is longer than ``duration``."""
        usable_seconds = max(_SHARE_OF_TIME * self.seconds - JOB_OVERHEAD, 0.0)
        seconds_per_shot = self.repetition_delay + duration
        if self.executions * seconds_per_shot <= usable_seconds:
            return self.executions
        return int(usable_seconds / seconds_per_shot)

    def max_circuits(self, shots: int, together: int, duration: float) -> int:
        """Return the most circuits with so many shots each, in whole groups of ``together``.

        Raises:
            ValueError: If not even one group fits.
        """
        fitting = int(min(self.circuits, self.max_shots(duration) // shots))
        if fitting >= together:
            return fitting - fitting % together
        need = f"A job must hold {together} circuit(s) of {shots} shots"
        if min(self.circuits, self.executions // shots) < together:
            raise ValueError(
                f"{need}, which max_circuits or max_executions does not allow. Raise the limit, "
                "or lower shots."
            )
        seconds = self.qpu_seconds(1, together * shots, duration)
        raise ValueError(
            f"{need}, which take about {seconds:.3g} s of QPU time. A job is ended after "
            f"{self.seconds:g} s, of which we plan for {_SHARE_OF_TIME:.0%}. Lower shots, or "
            "raise the sampler's max_execution_time if that is the limit."
        )
