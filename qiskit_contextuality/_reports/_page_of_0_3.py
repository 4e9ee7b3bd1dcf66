"""The check of a page that release 0.3 wrote: its rows must show the report's own results.

The formats here are those of that release, and must not change.
"""

import math
import re
from collections.abc import Iterator
from fractions import Fraction
from html import unescape
from typing import Any

from uncertainties import ufloat

from ..geometry import Geometry
from ._findings import quoted
from ._folder import PAGE
from ._manifest import GAME, INEQUALITY, SOLVE, Manifest
from ._rows import upper_bound

_ROW = re.compile("<tr><th>(.*?)</th><td>(.*?)</td></tr>", re.DOTALL)
# The most values or contexts that a row listed.
_MOST_LISTED = 70
_BOUND_LABELS = {
    "chi": "Bound on χ",
    "point_line": "Point–line game",
    "line_line": "Line–line game",
}

#: For each label, the texts with one of which its row must begin.
_Beginnings = dict[str, str | tuple[str, ...]]


def compare_page_of_0_3(
    html: str, manifest: Manifest, geometry: Geometry, stated: dict[str, Any]
) -> Iterator[str]:
    """Describe each row of a page that does not show what ``results.json`` states."""
    rows = [(unescape(label), unescape(text)) for label, text in _ROW.findall(html)]
    for label, beginnings in _expected_rows(manifest, geometry, stated).items():
        options = (beginnings,) if isinstance(beginnings, str) else beginnings
        # A digit after the beginning would make its last number another one.
        pattern = re.compile(f"({'|'.join(map(re.escape, options))})(?![.,/]?\\d)")
        texts = [text for each, text in rows if each == label]
        if len(texts) != 1 or not pattern.match(texts[0]):
            shown = quoted(texts[0]) if len(texts) == 1 else f"{len(texts)} rows"
            yield f"{PAGE} has {shown} for {label!r}, where the results give {quoted(options[0])}."


def _expected_rows(manifest: Manifest, geometry: Geometry, stated: dict[str, Any]) -> _Beginnings:
    rows: _Beginnings = {
        "Geometry": f"{geometry.num_points:,} points, {geometry.num_contexts:,} contexts"
    }
    if manifest["kind"] == SOLVE:
        return rows | _degree_rows(geometry, stated, stated["lower"])
    num_jobs = len(stated["job_ids"])
    jobs = "1 job" if num_jobs == 1 else f"{num_jobs} jobs"
    stop = stated["error"] or stated["stop_reason"]
    rows["Run"] = f"{jobs}, {stated['shots']:,} shots, seed {stated['seed']}; stop: {stop}"
    rows["Ran on"] = stated["ran_on"]
    rows["Verdict"] = stated["verdict"]
    if stated.get("violation") is not None:
        rows["Violation"] = f"{stated['violation']:.1f} standard deviations"
    if manifest["kind"] == INEQUALITY:
        return rows | _inequality_rows(stated)
    if manifest["kind"] == GAME:
        return rows | _game_rows(stated)
    return rows | _degree_rows(geometry, stated, stated["lower_bound"]) | _search_rows(stated)


def _measured(stated: dict[str, Any], key: str) -> str:
    if stated[key] is None:
        return "not measured"
    error = stated[f"{key}_error"]
    value = ufloat(stated[key], math.nan if error is None else error)
    return f"{value:.2uf}".replace("+/-", " ± ")


def _inequality_rows(stated: dict[str, Any]) -> _Beginnings:
    degree = f"d {'=' if stated['tight'] else '≥'} {stated['lower_bound']}"
    rows: _Beginnings = {
        "χ": _measured(stated, "chi"),
        "Classical bound": f"{stated['classical_bound']}, from {degree}",
    }
    if "corrected_bound" in stated:
        rows["Repeats agree"] = _measured(stated, "repeat_agreement")
        rows["Corrected bound"] = _measured(stated, "corrected_bound")
        rows["Corrected violation"] = f"{stated['corrected_violation']:.1f} standard deviations"
        rows["Corrected verdict"] = stated["corrected_verdict"]
    return rows


def _game_rows(stated: dict[str, Any]) -> _Beginnings:
    rates = [each for each in stated["question_rates"] if each is not None]
    exact = stated["exact_bound"]
    return {
        "Game": f"{stated['game'].replace('_', '–')}, {len(stated['questions']):,} questions",
        "Win rate": _measured(stated, "win_rate"),
        "By question": f"{min(rates):.3f} to {max(rates):.3f}",
        "Classical bound": "we have none" if exact is None else upper_bound(Fraction(exact)),
    }


def _degree_rows(geometry: Geometry, stated: dict[str, Any], lower: int) -> _Beginnings:
    degree = f"at most {stated['degree']} (not proven: the lower bound is {lower})"
    names = geometry.labels or [f"p{point}" for point in range(geometry.num_points)]
    values = zip(names[:_MOST_LISTED], stated["assignment"], strict=False)
    rows: _Beginnings = {
        "Degree": f"{stated['degree']} (proven" if stated["proven"] else degree,
        "Witness": " ".join(f"{name}={value:+d}" for name, value in values),
    }
    if stated["cut"] is not None:
        is_maximum = stated["cut"] == stated["cut_bound"]
        proof = "proven" if is_maximum else f"no cut exceeds {stated['cut_bound']}"
        rows["Cut"] = f"{stated['cut']} ({proof}"
    for name, bound in stated["classical_bounds"].items():
        if bound["exact"] is not None:
            rows[_BOUND_LABELS[name]] = f"≤ {upper_bound(Fraction(bound['exact']))}"
    return rows


def _search_rows(stated: dict[str, Any]) -> _Beginnings:
    chance = f"{stated['chance_probability']:.3g}"
    ratios = [f"{_measured(stated, 'amplification')} (p = {stated['p_value']:.1g})"]
    if (limit := stated["amplification_lower_limit"]) is not None:
        ratios.append(f"at least {_two_digits_down(limit):,g}, with")
    rows: _Beginnings = {
        "Success probability": _measured(stated, "success_probability"),
        "Control probability": _measured(stated, "control_probability"),
        "Chance probability": chance if stated["chance_is_exact"] else f"at most {chance}",
        "Amplification": tuple(ratios),
    }
    if not stated["proven"]:
        confidence = min(int(stated["confidence"] * 1000), 999) / 1000
        rows["Confidence"] = f"{confidence} that" if stated["confidence"] else "none"
    return rows


def _two_digits_down(value: float) -> float:
    unit = 10.0 ** (math.floor(math.log10(value)) - 1) if value > 0 else 1
    return math.floor(value / unit) * unit
