"""The ``inequality`` command."""

from argparse import Namespace
from typing import Any

from ..experiments import ContextualityInequalityExperiment
from ._inputs import geometry_from
from ._report import Rows
from ._running import Results, measured, run_experiment, with_error


def run(args: Namespace) -> int:
    """Test the inequality."""
    options = {name: getattr(args, name) for name in ("seed", "shots", "max_shots", "checkpoint")}
    return run_experiment(
        ContextualityInequalityExperiment(geometry_from(args), **options), args, _report
    )


def _report(results: Results) -> tuple[dict[str, Any], Rows]:
    chi, bound, violation = (results[name] for name in ("chi", "classical_bound", "violation"))
    fields = {
        **with_error("chi", chi["value"]),
        "classical_bound": int(bound["value"]),
        "lower_bound": int(bound["lower_bound"]),
        "tight": bool(bound["tight"]),
        "violation": float(violation["value"]),
        "p_value": float(violation["p_value"]),
        "significant": bool(violation["significant"]),
        "verdict": violation["verdict"],
        "context_means": chi["context_means"],
    }
    source = "d = {} (proven)" if fields["tight"] else "d ≥ {}, so it may not be tight"
    return fields, [
        ("χ", f"{measured(chi['value'])} (quantum value: {len(chi['context_means'])})"),
        (
            "Classical bound",
            f"{fields['classical_bound']}, from {source.format(fields['lower_bound'])}",
        ),
        ("Violation", f"{fields['violation']:.1f} standard deviations"),
        ("Verdict", violation["verdict"]),
    ]
