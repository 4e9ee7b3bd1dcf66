"""The results of a search, as the command line prints them and a report keeps them."""

from typing import Any

from uncertainties import ufloat

from ..._reports import (
    Results,
    Rows,
    Summary,
    bounds_report,
    cut_report,
    degree_row,
    measured,
    with_error,
    witness_rows,
)
from ...geometry import Geometry
from ._statistics import at_least, has_few_hits

# With less confidence than this, an unproven degree is far from settled. Chosen by hand.
_LOW_CONFIDENCE = 0.5
_MEAN_LEVEL_KEYS = (
    "mean_level",
    "mean_level_error",
    "control_mean_level",
    "control_mean_level_error",
    "chance_mean_level",
    "mean_level_p_value",
    "mean_level_significant",
    "mean_level_verdict",
)


def degree_summary(geometry: Geometry, results: Results) -> Summary:
    """Return the JSON fields, and the rows for a person."""
    degree = results["degree"]
    upper = int(degree["value"])
    lower = int(degree["lower_bound"])
    proven = bool(degree["proven"])
    confidence = float(degree["confidence"])
    # Earlier releases stored no reason.
    reason = degree["method_reason"] if isinstance(degree["method_reason"], str) else None
    bound_fields, bound_rows = bounds_report(geometry, lower, proven)
    cut_fields, cut_rows = cut_report(geometry, lower, upper)
    hit_fields, hit_rows = _amplification_summary(results)
    mean_fields, mean_rows = _mean_level_summary(results.get("mean_level"))
    fields = {
        "degree": upper,
        "proven": proven,
        "lower_bound": lower,
        **cut_fields,
        "confidence": confidence,
        "assignment": degree["assignment"],
        "violated_contexts": degree["violated_contexts"],
        "method": degree["method"],
        "method_reason": reason,
        "labels": geometry.labels,
        **hit_fields,
        **mean_fields,
        **bound_fields,
    }
    # A wide search has its signal in the mean level, which then comes first.
    claim_rows = hit_rows + mean_rows if hit_fields["significant"] else mean_rows + hit_rows
    return fields, [
        degree_row(lower, upper),
        *cut_rows,
        *([] if proven else _confidence_rows(confidence)),
        *witness_rows(geometry, degree["assignment"], degree["violated_contexts"]),
        ("Method", f"{degree['method']}: {reason}" if reason else degree["method"]),
        *claim_rows,
        *bound_rows,
    ]


def _confidence_rows(confidence: float) -> Rows:
    # Rounded down, and never to certainty: only a proof gives that.
    rounded = min(int(confidence * 1000), 999) / 1000
    rows = [("Confidence", f"{rounded} that a lower level would have been seen")]
    if not confidence:
        rows = [("Confidence", "none: these shots rule out no lower level")]
    if confidence < _LOW_CONFIDENCE:
        advice = "For the degree itself, use the classical solver: the solve command, or "
        rows.append(("Advice", advice + "solve_degree. It often finds a far lower level."))
    return rows


def _amplification_summary(results: Results) -> Summary:
    success = results["success_probability"]
    control = results["control_probability"]
    amplification = results["amplification"]
    chance = float(results["chance_probability"]["value"])
    is_exact = bool(results["chance_probability"]["exact"])
    fields = {
        **with_error("success_probability", success["value"]),
        **with_error("control_probability", control["value"]),
        "chance_probability": chance,
        "chance_is_exact": is_exact,
        **with_error("amplification", amplification["value"]),
        "amplification_lower_limit": float(amplification["lower_limit"]),
        "p_value": float(amplification["p_value"]),
        "significant": bool(amplification["significant"]),
        "verdict": amplification["verdict"],
    }
    if success["shots"] and has_few_hits(control["hits"], chance, success["shots"]):
        ratio = at_least(amplification["lower_limit"], amplification["significance_level"])
    else:
        ratio = measured(amplification["value"])
    return fields, [
        ("Success probability", measured(success["value"])),
        ("Control probability", measured(control["value"])),
        ("Chance probability", f"{chance:.3g}" if is_exact else f"at most {chance:.3g}, by draws"),
        ("Amplification", f"{ratio} (p = {fields['p_value']:.1g})"),
        ("Verdict", amplification["verdict"]),
    ]


def _mean_level_summary(result: dict[str, Any] | None) -> Summary:
    if result is None:
        return dict.fromkeys(_MEAN_LEVEL_KEYS), []
    control = ufloat(result["control"], result["control_error"])
    fields = {
        **with_error("mean_level", result["value"]),
        **with_error("control_mean_level", control),
        "chance_mean_level": float(result["chance"]),
        "mean_level_p_value": float(result["p_value"]),
        "mean_level_significant": bool(result["significant"]),
        "mean_level_verdict": result["verdict"],
    }
    text = (
        f"{measured(result['value'])}, against {measured(control)} for the control and "
        f"{result['chance']:g} for chance (p = {result['p_value']:.1g})"
    )
    return fields, [("Mean level", text), ("Mean level's verdict", result["verdict"])]
