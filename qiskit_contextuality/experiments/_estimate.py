"""The result of a dry run."""

import math
import warnings
from dataclasses import dataclass

from .._reports import Rows

#: A simulation of more seconds than this is announced.
LONG_SIMULATION = 600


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
        predicted: The success probability of a search, χ, or a win rate.
        baseline: What it must beat: the better of the control and chance, or the classical bound.
            It is NaN for a game that can show no violation.
        signal_expected: Whether the shots are predicted to tell the two apart.
        method: The method of a search, as ``method=`` names it. Other experiments have none.
        method_reason: Why the search has that method.
        simulation_seconds: About how long the run would take on this simulator, with as many
            rounds as it is expected to need. It is NaN on a device, or on an unknown sampler.
        streamed_qpu_seconds: For an inequality without streams, the QPU time that the same
            contexts would take in streams. Otherwise it is NaN.
        predicted_mean_level: For QAOA, the mean number of contexts that a shot should violate,
            under the backend's noise. Otherwise it is NaN.
        expected_jobs: The jobs that the run will probably take. Each is a wait in the queue.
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
    method: str | None = None
    method_reason: str | None = None
    simulation_seconds: float = math.nan
    streamed_qpu_seconds: float = math.nan
    predicted_mean_level: float = math.nan
    expected_jobs: float = math.nan


def in_words(seconds: float) -> str:
    """Write a rough duration in a unit that suits it."""
    units = [("days", 86_400), ("hours", 3600), ("minutes", 60)]
    unit, size = next((each for each in units if seconds >= 2 * each[1]), ("s", 1))
    return f"about {max(float(f'{seconds / size:.2g}'), 1):,.0f} {unit}"


def warn_if_slow(seconds: float) -> None:
    """Warn that a simulation of over ten minutes is about to start."""
    if seconds > LONG_SIMULATION:
        warnings.warn(
            f"This simulation will take {in_words(seconds)}. Use fewer shots or a smaller "
            "geometry. A dry run predicts the outcome without it.",
            stacklevel=3,
        )


def warn_without_signal(estimate: Estimate, other_remedy: str = "") -> None:
    """Warn that shots are about to be spent on noise."""
    if not estimate.signal_expected and not math.isnan(estimate.baseline):
        warnings.warn(
            f"No signal is predicted: {estimate.predicted:.3g} against a baseline of "
            f"{estimate.baseline:.3g}, at an estimated fidelity of "
            f"{estimate.estimated_fidelity:.2g}. Use more shots, a smaller geometry or a better "
            f"device.{other_remedy}",
            stacklevel=3,
        )


def estimate_rows(estimate: Estimate) -> Rows:
    """Return the labelled lines in which a person reads an estimate."""
    signal = "a signal is expected" if estimate.signal_expected else "NO signal is expected"
    outlook = f" against {estimate.baseline:.3g}: {signal}"
    if math.isnan(estimate.baseline):
        outlook = ", with no classical bound that it could beat"
    time = f"about {estimate.qpu_seconds:.0f} s for all of them, on a real device"
    if estimate.streamed_qpu_seconds < estimate.qpu_seconds:
        time += f", or {estimate.streamed_qpu_seconds:.0f} s in streams (try --stream 100)"
    method = [("Method", f"{estimate.method}: {estimate.method_reason}")] if estimate.method else []
    simulation = []
    if not math.isnan(estimate.simulation_seconds):
        simulation = [("Simulation", f"{in_words(estimate.simulation_seconds)} on this computer")]
    return [
        *method,
        ("At most", f"{estimate.max_jobs:,} job(s) and {estimate.max_shots:,} shots"),
        ("QPU time", time),
        *simulation,
        (
            "Circuit",
            f"{estimate.width} qubits, depth {estimate.depth:,}, {estimate.num_two_qubit_gates:,} "
            f"two-qubit gates, estimated fidelity {estimate.estimated_fidelity:.2g}",
        ),
        ("Predicted", f"{estimate.predicted:.3g}{outlook}"),
    ]
