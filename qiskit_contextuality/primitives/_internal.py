"""What this package offers to the other packages, beside its public names."""

from ._aer_rehearsal import noisy_simulator
from ._calibration import delay_seconds, delay_steps, known_durations, part_in_use, timed_part
from ._circuit_shapes import reuses_measured_qubits, with_instructions, without_idle_qubits
from ._level_sampler import check_samplable
from ._rotations._light_cones import FaultSigns, LightCones
from ._rotations._qaoa_faults import PROBE_ANGLE, QaoaFaults
from ._rotations._reading import MisfitError
from ._rotations._sampling import Rotation, sample_rotations
from ._simulation_time import layer_seconds, shot_seconds
from ._simulators import choose_simulator, rehearse
from ._stim_sampler import StimSampler
from ._trajectory_sampler import TrajectorySampler, trajectories

__all__ = [
    "PROBE_ANGLE",
    "FaultSigns",
    "LightCones",
    "MisfitError",
    "QaoaFaults",
    "Rotation",
    "StimSampler",
    "TrajectorySampler",
    "check_samplable",
    "choose_simulator",
    "delay_seconds",
    "delay_steps",
    "known_durations",
    "layer_seconds",
    "noisy_simulator",
    "part_in_use",
    "rehearse",
    "reuses_measured_qubits",
    "sample_rotations",
    "shot_seconds",
    "timed_part",
    "trajectories",
    "with_instructions",
    "without_idle_qubits",
]
