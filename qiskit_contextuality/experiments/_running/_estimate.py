"""The result of a dry run."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """The most that a run can cost, and what it is predicted to show. Nothing was submitted.

    Attributes:
        max_jobs: The most jobs.
        max_shots: The most shots in all, controls included.
        qpu_seconds: The estimated QPU time of those jobs and shots, without queueing.
        width: The qubits that a typical circuit uses.
        depth: Its depth.
        num_two_qubit_gates: Its two-qubit gates.
        estimated_fidelity: Its chance of running without an error, by the calibration data.
        predicted: The success probability of a search, by the blind model, χ, or a win rate.
        baseline: What it must beat: the control, or the classical bound. It is NaN for a game
            that can show no violation.
        signal_expected: Whether the shots are predicted to tell the two apart.
    """

    max_jobs: int
    max_shots: int
    qpu_seconds: float
    width: int
    depth: int
    num_two_qubit_gates: int
    estimated_fidelity: float
    predicted: float
    baseline: float
    signal_expected: bool
