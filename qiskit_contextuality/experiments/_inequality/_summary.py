"""The results of an inequality test, as the command line prints them and a report keeps them."""

import math

from ..._reports import Results, Summary, measured, with_error
from ...geometry import Geometry
from .._reporting._violation import violation_summary


def inequality_summary(geometry: Geometry, results: Results) -> Summary:
    """Return the JSON fields, and the rows for a person."""
    chi = results["chi"]
    bound = results["classical_bound"]
    lower_bound = int(bound["lower_bound"])
    # The table of results turns None into NaN, and earlier releases stored no such column.
    slots = chi.get("slots")
    slots = None if slots is None or math.isnan(slots) else int(slots)
    violation_fields, violation_rows = violation_summary(results["violation"])
    fields = {
        **with_error("chi", chi["value"]),
        "classical_bound": int(bound["value"]),
        "lower_bound": lower_bound,
        "tight": bool(bound["tight"]),
        **violation_fields,
        "context_means": chi["context_means"],
        "slots": slots,
    }
    source = f"d = {lower_bound} (proven)"
    if not bound["tight"]:
        source = f"d ≥ {lower_bound}, so it may not be tight"
    rows = [
        ("χ", f"{measured(chi['value'])} (quantum value: {geometry.num_contexts})"),
        ("Classical bound", f"{fields['classical_bound']}, from {source}"),
    ]
    if slots is not None:
        rows.append(("Streams", f"{slots:,} slots, each with a question drawn at random"))
    rows += violation_rows
    if "corrected_bound" in results:
        disturbance_fields, disturbance_rows = _disturbance_summary(results)
        fields |= disturbance_fields
        rows += disturbance_rows
    return fields, rows


def _disturbance_summary(results: Results) -> Summary:
    agreement = results["repeat_agreement"]["value"]
    bound = results["corrected_bound"]["value"]
    violation_fields, violation_rows = violation_summary(results["corrected_violation"])
    fields = {
        **with_error("repeat_agreement", agreement),
        **with_error("corrected_bound", bound),
        **{f"corrected_{key}": value for key, value in violation_fields.items()},
    }
    return fields, [
        ("Repeats agree", measured(agreement)),
        ("Corrected bound", measured(bound)),
        *((f"Corrected {label.lower()}", text) for label, text in violation_rows),
    ]
