"""The result of a dry run."""

import math
import warnings
from dataclasses import dataclass

from .._display import Rows, as_html

#: A simulation of more seconds than this is announced.
LONG_SIMULATION = 600
#: The value of ``expected_signal`` for a search that should reach its best level often enough.
AMPLIFICATION = "amplification"
#: Its value for a search that should show only a low mean level.
MEAN_LEVEL = "mean_level"
# Seconds in a year. A longer time gets no number, since no estimate reaches so far.
_YEAR = 365 * 86_400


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
        predicted: The success probability of a search, χ, or a win rate. It is NaN for a search
            whose best level is too rare to predict.
        baseline: What it must beat: the better of the control and chance, or the classical bound.
            It is NaN for such a search, and for a game that can show no violation.
        signal_expected: Whether the shots are predicted to tell the two apart, or for QAOA to tell
            the mean level from its baseline.
        method: The method of a search, as ``method=`` names it. Other experiments have none.
        method_reason: Why the search has that method.
        simulation_seconds: About how long the run would take on this simulator, with as many
            rounds as it is expected to need. It is NaN on a device, or on an unknown sampler.
        streamed_qpu_seconds: For an inequality without streams, the QPU time that the same
            contexts would take in streams. Otherwise it is NaN.
        predicted_mean_level: For QAOA, the mean number of contexts that a shot should violate,
            under the backend's noise. Otherwise it is NaN.
        predicted_mean_level_error: Its standard error, from the random draws that predict it.
        baseline_mean_level: What it must lie below: the lower of the control's and chance's.
        mean_level_caveat: What that prediction leaves out, such as part of a light cone, if it
            leaves out more than the calibration data do.
        expected_signal: For a search, the result that should be significant: ``"amplification"``
            or else ``"mean_level"``. Otherwise it is ``None``.
        expected_jobs: The jobs that the run will probably take. Each is a wait in the queue.
        expected_qpu_seconds: The estimated QPU time of those jobs.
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
    predicted_mean_level_error: float = math.nan
    baseline_mean_level: float = math.nan
    mean_level_caveat: str | None = None
    expected_signal: str | None = None
    expected_jobs: float = math.nan
    expected_qpu_seconds: float = math.nan

    def __post_init__(self) -> None:
        # A run that does not adapt takes all of its jobs.
        if math.isnan(self.expected_jobs):
            object.__setattr__(self, "expected_jobs", float(self.max_jobs))
            object.__setattr__(self, "expected_qpu_seconds", self.qpu_seconds)

    def _repr_html_(self) -> str:
        return as_html("Dry run: predictions, and nothing measured", estimate_rows(self))


def in_words(seconds: float) -> str:
    """Write a rough duration in a unit that suits it."""
    if seconds > _YEAR:
        return "more than a year"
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
    has_nothing_to_beat = estimate.method is None and math.isnan(estimate.baseline)
    if estimate.signal_expected or has_nothing_to_beat:
        return
    outlook = "the best level is too rare to be reached"
    if not math.isnan(estimate.baseline):
        outlook = f"{estimate.predicted:.3g} against a baseline of {estimate.baseline:.3g}"
    if not math.isnan(estimate.predicted_mean_level):
        outlook += f", and a mean level of {_mean_levels(estimate)}"
    warnings.warn(
        f"No signal is predicted: {outlook}, at an estimated fidelity of "
        f"{estimate.estimated_fidelity:.2g}. Use more shots, a smaller geometry or a better "
        f"device.{other_remedy}",
        stacklevel=3,
    )


def estimate_rows(estimate: Estimate) -> Rows:
    """Return the labelled lines in which a person reads an estimate."""
    rows = [("Method", f"{estimate.method}: {estimate.method_reason}")] if estimate.method else []
    if estimate.expected_jobs < estimate.max_jobs:
        jobs = f"about {estimate.expected_jobs:.0f} job(s)"
        rows.append(("Expected", f"{jobs}, with {estimate.expected_qpu_seconds:.0f} s of QPU time"))
    rows.append(("At most", f"{estimate.max_jobs:,} job(s) and {estimate.max_shots:,} shots"))
    time = f"about {estimate.qpu_seconds:.0f} s for all of them, on a real device"
    if estimate.streamed_qpu_seconds < estimate.qpu_seconds:
        time += f", or {estimate.streamed_qpu_seconds:.0f} s in streams (try --stream 100)"
    rows.append(("QPU time", time))
    if not math.isnan(estimate.simulation_seconds):
        rows.append(("Simulation", f"{in_words(estimate.simulation_seconds)} on this computer"))
    circuit = (
        f"{estimate.width} qubits, depth {estimate.depth:,}, {estimate.num_two_qubit_gates:,} "
        f"two-qubit gates, estimated fidelity {estimate.estimated_fidelity:.2g}"
    )
    rows += [("Circuit", circuit), ("Predicted", _outlook(estimate))]
    if not math.isnan(estimate.predicted_mean_level):
        rows.append(("Predicted mean level", _outlook_of_mean_level(estimate)))
    return rows


def _outlook(estimate: Estimate) -> str:
    if math.isnan(estimate.predicted):
        figures = "the best level is too rare to count"
    elif math.isnan(estimate.baseline):
        return f"{estimate.predicted:.3g}, with no classical bound that it could beat"
    else:
        figures = f"{estimate.predicted:.3g} against {estimate.baseline:.3g}"
    if estimate.expected_signal == MEAN_LEVEL:
        return f"{figures}: expect a signal in the mean level, and no amplification"
    return f"{figures}: {'a' if estimate.signal_expected else 'NO'} signal is expected"


def _mean_levels(estimate: Estimate) -> str:
    # A prediction without any random part still gets a last digit.
    error = max(estimate.predicted_mean_level_error, 0.01)
    return (
        f"{estimate.predicted_mean_level:.2f} ± {error:.2f} against "
        f"{estimate.baseline_mean_level:.2f}"
    )


def _outlook_of_mean_level(estimate: Estimate) -> str:
    text = f"{_mean_levels(estimate)}, the lower of the control and chance"
    return f"{text}. But {estimate.mean_level_caveat}" if estimate.mean_level_caveat else text
