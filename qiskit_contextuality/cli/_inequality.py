"""The ``inequality`` command."""

from argparse import Namespace
from typing import Any

from ..experiments import ContextualityInequalityExperiment
from ._inputs import geometry_from
from ._report import Rows
from ._running import Results, measured, run_experiment, violation_report, with_error


def run(args: Namespace) -> int:
    """Test the inequality."""
    options = {name: getattr(args, name) for name in ("seed", "shots", "max_shots", "checkpoint")}
    return run_experiment(
        ContextualityInequalityExperiment(geometry_from(args), **options), args, _report
    )


def _report(results: Results) -> tuple[dict[str, Any], Rows]:
    chi, bound = results["chi"], results["classical_bound"]
    verdict, verdict_rows = violation_report(results["violation"])
    fields = {
        **with_error("chi", chi["value"]),
        "classical_bound": int(bound["value"]),
        "lower_bound": int(bound["lower_bound"]),
        "tight": bool(bound["tight"]),
        **verdict,
        "context_means": chi["context_means"],
    }
    source = "d = {} (proven)" if fields["tight"] else "d ≥ {}, so it may not be tight"
    return fields, [
        ("χ", f"{measured(chi['value'])} (quantum value: {len(chi['context_means'])})"),
        (
            "Classical bound",
            f"{fields['classical_bound']}, from {source.format(fields['lower_bound'])}",
        ),
        *verdict_rows,
    ]
