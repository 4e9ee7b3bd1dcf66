"""What this package offers to the other packages, beside its public names."""

from ._aer_rehearsal import noisy_simulator, part_in_use, rehearse, without_idle_qubits
from ._calibration import delay_steps, known_durations, reuses_measured_qubits, timed_part
from ._frame_sampler import FrameSampler
from ._level_sampler import check_samplable
from ._simulation_time import layer_seconds, shot_seconds, simulation_seconds
from ._trajectory_sampler import TrajectorySampler, trajectories

__all__ = [
    "FrameSampler",
    "TrajectorySampler",
    "check_samplable",
    "delay_steps",
    "known_durations",
    "layer_seconds",
    "noisy_simulator",
    "part_in_use",
    "rehearse",
    "reuses_measured_qubits",
    "shot_seconds",
    "simulation_seconds",
    "timed_part",
    "trajectories",
    "without_idle_qubits",
]
