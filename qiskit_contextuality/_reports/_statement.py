"""What a report is about, in words: the problem, the inequality or the game."""

from typing import Any

from ..geometry import Geometry
from ._manifest import GAME, INEQUALITY, SEARCH, SOLVE, Subject
from ._rows import Rows, geometry_row

#: The title of each kind of report.
TITLES = {
    SOLVE: "Classical bounds on the degree of contextuality",
    SEARCH: "A quantum search for the degree of contextuality",
    GAME: "A nonlocal game",
    INEQUALITY: "A test of a non-contextuality inequality",
}
# The most contexts that are written out, chosen by hand. They take about a screen.
_MOST_CONTEXTS = 63

_DEGREE = (
    "A geometry has points, and contexts: sets of points, each with a sign of +1 or −1. An "
    "assignment gives each point the value +1 or −1, and violates a context if the product of the "
    "values there is not the context's sign. The degree d is the fewest contexts that any "
    "assignment violates. A witness is an assignment, which bounds d from above, and a certificate "
    "bounds it from below."
)
_SEARCH = (
    "Each shot of the search gives an assignment, and its level is the number of contexts that it "
    "violates. The best one is the witness. The verdict says whether the search reached that level "
    "more often than chance and than a control, which is the same circuit with the search switched "
    "off."
)
_MEAN_LEVEL = (
    "The mean level is the mean number of contexts that a shot violates. Random assignments "
    "violate half of the contexts. Its verdict says whether the search's mean lies below that, and "
    "below the control's."
)
_CORRECTED = (
    "The corrected bound allows for measurements that disturb one another. It is L − 2d + 2 Σ p, "
    "where each p is the measured chance that an observable disagrees with itself when it is "
    "measured before and after those that precede it in a context."
)
_BOB = {
    "point_line": "Bob gets one observable of that context, and gives it a value.",
    "line_line": "Bob gets another context that shares an observable with hers, and does likewise.",
}


def input_row(subject: Subject, geometry: Geometry) -> tuple[str, str]:
    """Describe the geometry, with the name of its file or its name in the catalogue."""
    return geometry_row(subject["run"].get("input"), geometry)


def statement(subject: Subject, geometry: Geometry, fields: dict[str, Any]) -> Rows:
    """State what was computed or tested, given the results' JSON fields."""
    if subject["kind"] == INEQUALITY:
        return _inequality(geometry, fields)
    if subject["kind"] == GAME:
        return _game(geometry, fields)
    if subject["kind"] == SEARCH:
        rows = [("The degree", _DEGREE), ("The search", _SEARCH)]
        if fields["mean_level_verdict"] is not None:
            rows.append(("The mean level", _MEAN_LEVEL))
        return rows
    return [("The degree", _DEGREE)]


def _inequality(geometry: Geometry, fields: dict[str, Any]) -> Rows:
    size = geometry.num_contexts
    terms = [
        f"{'+' if sign > 0 else '−'}\N{NO-BREAK SPACE}⟨{'·'.join(words)}⟩"
        for sign, words in _contexts(geometry)
    ]
    total = _abridged(terms, size, " ").removeprefix("+\N{NO-BREAK SPACE}")
    rows = [
        ("The inequality", f"χ = {total} ≤ {fields['classical_bound']}"),
        (
            "Its terms",
            "Each term is the mean product of the values, +1 or −1, that the commuting observables "
            "of one context give when they are measured one after another. Quantum theory gives "
            f"χ = {size} in every state.",
        ),
        (
            "Its bound",
            "If each observable has a value that does not depend on its context, at least d of the "
            f"L terms are −1. So χ ≤ L − 2d, with L = {size} and the degree of contextuality "
            f"d {'=' if fields['tight'] else '≥'} {fields['lower_bound']}.",
        ),
    ]
    return [*rows, ("With disturbance", _CORRECTED)] if "corrected_bound" in fields else rows


def _game(geometry: Geometry, fields: dict[str, Any]) -> Rows:
    rules = (
        "Alice and Bob cannot communicate. Alice gets a context, and gives its observables values "
        f"of +1 or −1 with the context's product. {_BOB[fields['game']]} They win if they agree on "
        f"the shared observable. All {len(fields['questions']):,} questions weigh the same."
    )
    classical = "For classical players on this geometry, no bound is known."
    if fields["exact_bound"] is not None:
        classical = f"The win rate of classical players is at most {fields['exact_bound']}."
    contexts = [
        f"{'·'.join(words)}\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{'+' if sign > 0 else '−'}1"
        for sign, words in _contexts(geometry)
    ]
    return [
        ("The game", rules),
        ("Its contexts", _abridged(contexts, geometry.num_contexts, ", ")),
        ("Its bound", f"Players who share Bell pairs can always win. {classical}"),
    ]


def _contexts(geometry: Geometry) -> list[tuple[int, list[str]]]:
    """Return the sign and the observables of the first contexts."""
    labels = geometry.labels or ()
    first = zip(geometry.signs, geometry.contexts[:_MOST_CONTEXTS], strict=False)
    return [(sign, [labels[point] for point in context]) for sign, context in first]


def _abridged(items: list[str], total: int, separator: str) -> str:
    if total > len(items):
        items = [*items, f"… ({total - len(items):,} more in geometry.json)"]
    return separator.join(items)
