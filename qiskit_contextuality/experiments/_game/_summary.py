"""The results of a game, as the command line prints them and a report keeps them."""

from fractions import Fraction

from ..._reports import Results, Summary, measured, upper_bound, with_error
from ...geometry import Geometry
from .._reporting._violation import violation_summary


def game_summary(geometry: Geometry, results: Results) -> Summary:
    """Return the JSON fields, and the rows for a person."""
    rate = results["win_rate"]
    bound = results["classical_bound"]
    # The table of results turns a missing value into NaN.
    exact = bound["exact"] if isinstance(bound["exact"], str) else None
    violation_fields, violation_rows = violation_summary(results["violation"])
    fields = {
        "game": rate["game"],
        **with_error("win_rate", rate["value"]),
        "classical_bound": float(bound["value"]),
        "exact_bound": exact,
        "tight": bool(bound["tight"]),
        **violation_fields,
        **{key: rate[key] for key in ("questions", "question_rates", "question_errors")},
    }
    rates = [each for each in rate["question_rates"] if each is not None]
    statement = exact or "we have none"
    if exact is not None and exact != "1":
        written = upper_bound(Fraction(exact))
        decimal = f" ≈ {bound['value']:.4f}" if written == exact else ""
        statement = f"{written}{decimal}, {bound['note']}"
    return fields, [
        ("Game", f"{rate['game'].replace('_', '–')}, {len(rate['questions']):,} questions"),
        ("Win rate", f"{measured(rate['value'])} (quantum value: 1)"),
        ("By question", f"{min(rates):.3f} to {max(rates):.3f} (see --json)"),
        ("Classical bound", statement),
        *violation_rows,
    ]
