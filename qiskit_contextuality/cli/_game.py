"""The ``game`` command."""

from argparse import Namespace
from fractions import Fraction
from typing import Any

from ..experiments import ContextualityGameExperiment
from ._inputs import geometry_from
from ._report import Rows, upper_bound
from ._running import Results, measured, run_experiment, violation_report, with_error

_OPTIONS = ("game", "seed", "shots", "max_shots", "checkpoint")


def run(args: Namespace) -> int:
    """Play a game."""
    options = {name: getattr(args, name) for name in _OPTIONS}
    experiment = ContextualityGameExperiment(geometry_from(args), **options)
    return run_experiment(experiment, args, _report)


def _report(results: Results) -> tuple[dict[str, Any], Rows]:
    rate, bound = results["win_rate"], results["classical_bound"]
    # The table of results turns a missing value into NaN.
    exact = bound["exact"] if isinstance(bound["exact"], str) else None
    verdict, verdict_rows = violation_report(results["violation"])
    fields = {
        "game": rate["game"],
        **with_error("win_rate", rate["value"]),
        "classical_bound": float(bound["value"]),
        "exact_bound": exact,
        "tight": bool(bound["tight"]),
        **verdict,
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
        *verdict_rows,
    ]
