"""The ``degree`` command."""

from argparse import Namespace
from functools import partial
from typing import Any

from ..experiments import ContextualityDegreeExperiment
from ..experiments._internal import FEW_HITS, at_least
from ..geometry import Geometry
from ._inputs import geometry_from
from ._report import Rows, bounds_report, degree_row, witness_rows
from ._running import Results, measured, run_experiment, with_error

_OPTIONS = "method seed shots threshold queries max_rounds max_shots max_qubits checkpoint"


def run(args: Namespace) -> int:
    """Search for the degree."""
    geometry = geometry_from(args)
    options = {name: getattr(args, name) for name in _OPTIONS.split()}
    experiment = ContextualityDegreeExperiment(geometry, **options)
    return run_experiment(experiment, args, partial(_report, geometry))


def _report(geometry: Geometry, results: Results) -> tuple[dict[str, Any], Rows]:
    degree, amplification = results["degree"], results["amplification"]
    lower, proven = int(degree["lower_bound"]), bool(degree["proven"])
    success, control = (results[f"{arm}_probability"]["value"] for arm in ("success", "control"))
    bounds, bound_rows = bounds_report(geometry, lower, proven)
    fields = {
        "degree": int(degree["value"]),
        "proven": proven,
        "lower_bound": lower,
        "confidence": float(degree["confidence"]),
        "assignment": degree["assignment"],
        "violated_contexts": degree["violated_contexts"],
        "labels": geometry.labels,
        **with_error("success_probability", success),
        **with_error("control_probability", control),
        **with_error("amplification", amplification["value"]),
        "amplification_lower_limit": float(amplification["lower_limit"]),
        "p_value": float(amplification["p_value"]),
        "significant": bool(amplification["significant"]),
        "verdict": amplification["verdict"],
        **bounds,
    }
    # Rounded down, and never to certainty: only a proof gives that.
    chance = min(int(fields["confidence"] * 1000), 999) / 1000
    confidence = f"{chance} that a lower level would have been seen"
    if not fields["confidence"]:
        confidence = "none: these shots rule out no lower level"
    ratio = measured(amplification["value"])
    if results["control_probability"]["hits"] < FEW_HITS and amplification["lower_limit"] >= 0:
        ratio = at_least(amplification["lower_limit"], amplification["significance_level"])
    return fields, [
        degree_row(lower, fields["degree"]),
        *([] if proven else [("Confidence", confidence)]),
        *witness_rows(geometry, degree["assignment"], degree["violated_contexts"]),
        ("Success probability", measured(success)),
        ("Control probability", measured(control)),
        ("Amplification", f"{ratio} (p = {fields['p_value']:.1g})"),
        ("Verdict", amplification["verdict"]),
        *bound_rows,
    ]
