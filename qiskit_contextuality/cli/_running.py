"""Running any experiment, or its dry run."""

import math
from argparse import Namespace
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from qiskit.providers import JobStatus

from .._progress import activity
from ..experiments import Estimate
from ..experiments._internal import SampledExperiment
from ..primitives import LevelSampler
from ._inputs import backend_from
from ._main import INTERRUPTED
from ._plots import save_figures
from ._report import Rows, geometry_row, print_report

Results = dict[str, dict[str, Any]]


def run_experiment(
    experiment: SampledExperiment,
    args: Namespace,
    report: Callable[[Results], tuple[dict[str, Any], Rows]],
) -> int:
    """Run, print whatever results there are even after a failure, and return the exit status."""
    where = (
        (None, LevelSampler()) if args.backend == "levels" else (backend_from(args.backend), None)
    )
    heading = geometry_row(args.geometry, experiment.geometry)
    if args.dry_run:
        estimate = experiment.dry_run(*where)
        print_report(args.json, asdict(estimate), [heading, *_estimate_rows(estimate)])
        return 0
    experiment.analysis.set_options(plot=args.plot is not None)
    data = experiment.run(*where)
    try:
        with activity(f"Running on {args.backend}"):
            status = 0 if data.block_for_results().job_status() == JobStatus.DONE else 1
    except KeyboardInterrupt:
        status = INTERRUPTED
    table = data.analysis_results(dataframe=True)
    if table.empty:
        return status or 1
    fields, rows = report({row["name"]: row for row in table.to_dict("records")})
    shots, metadata = sum(datum["shots"] for datum in data.data()), data.metadata
    fields |= {key: metadata[key] for key in ("ran_on", "seed", "stop_reason", "error")}
    fields |= {"shots": shots, "job_ids": data.job_ids}
    jobs = f"{len(data.job_ids)} job{'s' * (len(data.job_ids) != 1)}"
    stop = metadata["error"] or metadata["stop_reason"]
    rows.append(("Run", f"{jobs}, {shots:,} shots, seed {metadata['seed']}; stop: {stop}"))
    print_report(args.json, fields, [heading, *rows])
    if args.plot is not None:
        save_figures(args.plot, {name: data.figure(name).figure for name in data.figure_names})
    return status


def with_error(name: str, value: Any) -> dict[str, float]:
    """Return a measured value and its standard error as plain numbers."""
    return {name: float(value.n), f"{name}_error": float(value.s)}


def measured(value: Any) -> str:
    """Write a measured value with its standard error."""
    return "not measured" if value.n != value.n else f"{value:.2uf}".replace("+/-", " ± ")


def violation_report(violation: dict[str, Any]) -> tuple[dict[str, Any], Rows]:
    """Return how far a classical bound is beaten, as fields and as rows."""
    sigmas, verdict = float(violation["value"]), violation["verdict"]
    fields = {
        "violation": sigmas,
        "p_value": float(violation["p_value"]),
        "significant": bool(violation["significant"]),
        "verdict": verdict,
    }
    rows = [] if math.isnan(sigmas) else [("Violation", f"{sigmas:.1f} standard deviations")]
    return fields, [*rows, ("Verdict", verdict)]


def _estimate_rows(estimate: Estimate) -> Rows:
    signal = "a signal is expected" if estimate.signal_expected else "NO signal is expected"
    outlook = f" against {estimate.baseline:.3g}: {signal}"
    if math.isnan(estimate.baseline):
        outlook = ", with no classical bound that it could beat"
    return [
        ("At most", f"{estimate.max_jobs:,} job(s) and {estimate.max_shots:,} shots"),
        ("QPU time", f"about {estimate.qpu_seconds:.0f} s for all of them, on a real device"),
        (
            "Circuit",
            f"{estimate.width} qubits, depth {estimate.depth:,}, {estimate.num_two_qubit_gates:,} "
            f"two-qubit gates, estimated fidelity {estimate.estimated_fidelity:.2g}",
        ),
        ("Predicted", f"{estimate.predicted:.3g}{outlook}"),
    ]
