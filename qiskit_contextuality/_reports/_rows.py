"""The parts that summaries of results are made of."""

import json
import math
import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from .._display import Rows as Rows
from ..classical import classical_bounds
from ..geometry import Geometry
from ..geometry._internal import assignment_rows, contents_of, objective_summary, size_row
from ..geometry._internal import degree_row as degree_row

#: The rows of an analysis, by name.
Results = dict[str, dict[str, Any]]
#: The fields that ``--json`` prints, and the rows that say the same.
Summary = tuple[dict[str, Any], Rows]

# A fraction with a longer denominator is harder to read than a decimal.
_MAX_DENOMINATOR = 999
_BOUND_NAMES = {"chi": "Bound on χ", "point_line": "Point–line game", "line_line": "Line–line game"}


def as_json(fields: dict[str, Any]) -> str:
    """Return fields as one JSON object, with null for a number that is not finite."""
    finite = {
        key: None if isinstance(value, float) and not math.isfinite(value) else value
        for key, value in fields.items()
    }
    return json.dumps(finite, allow_nan=False)


def geometry_row(name: str | None, geometry: Geometry) -> tuple[str, str]:
    """Describe the input."""
    label, size = size_row(contents_of(geometry))
    return label, size if name is None else f"{name}: {size}"


def cut_report(geometry: Geometry, lower: int, upper: int) -> Summary:
    """Say what bounds on the degree mean: 2d/L, a cut, a frustration index or an energy."""
    fields, rows = objective_summary(contents_of(geometry), lower, upper)
    return fields | {"names": geometry.names}, rows


def witness_rows(geometry: Geometry, assignment: Sequence[int], violated: Sequence[int]) -> Rows:
    """Show an assignment and the contexts that it violates, by the names of their points."""
    return assignment_rows(contents_of(geometry), assignment, violated, " (see --json)")


def bounds_report(geometry: Geometry, lower: int, proven: bool) -> Summary:
    """Return the classical bounds that a proven lower bound gives, as fields and as rows.

    A graph or a cost operator has no observables to measure, and so gets no rows.
    """
    bounds = classical_bounds(geometry, lower, proven=proven)
    notes = {name: re.split(r"(?<=\.) ", bound.note) for name, bound in bounds.items()}
    # A sentence that the notes of all applicable bounds have is shown once, below them.
    first, *others = (notes[name] for name, bound in bounds.items() if bound.value is not None)
    shared = [each for each in first if each and all(each in other for other in others)]
    fields = {}
    rows = []
    for name, bound in bounds.items():
        exact = None if bound.value is None else str(bound.value)
        number = None if bound.value is None else float(bound.value)
        fields[name] = {"value": number, "exact": exact, "tight": bound.tight, "note": bound.note}
        statement = "does not apply" if bound.value is None else f"≤ {upper_bound(bound.value)}"
        note = " ".join(sentence for sentence in notes[name] if sentence not in shared)
        rows.append((_BOUND_NAMES[name], f"{statement}. {note}" if note else statement))
    if shared:
        rows.append(("Each of these bounds", " ".join(shared)))
    return {"classical_bounds": fields}, rows if geometry.names is None else []


def upper_bound(value: Fraction) -> str:
    """Write a simple fraction as it is, and another as a decimal, rounded up to stay a bound."""
    if value.denominator <= _MAX_DENOMINATOR:
        return str(value)
    digits = 6
    # A bound just below 1 must not read as no bound at all.
    while math.ceil(value * 10**digits) == math.ceil(value) * 10**digits:
        digits += 1
    return str(Decimal(math.ceil(value * 10**digits)).scaleb(-digits))


def with_error(name: str, value: Any) -> dict[str, float]:
    """Return a measured value and its standard error as plain numbers."""
    return {name: float(value.n), f"{name}_error": float(value.s)}


def measured(value: Any) -> str:
    """Write a measured value with its standard error."""
    return "not measured" if math.isnan(value.n) else f"{value:.2uf}".replace("+/-", " ± ")


def violation_report(violation: dict[str, Any]) -> Summary:
    """Return how far a classical bound is beaten, as fields and as rows."""
    sigmas = float(violation["value"])
    verdict = violation["verdict"]
    fields = {
        "violation": sigmas,
        "p_value": float(violation["p_value"]),
        "significant": bool(violation["significant"]),
        "verdict": verdict,
    }
    rows = [] if math.isnan(sigmas) else [("Violation", f"{sigmas:.1f} standard deviations")]
    return fields, [*rows, ("Verdict", verdict)]
