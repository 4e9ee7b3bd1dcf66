"""A geometry and its results in words: those of graphs or of operators, if it stands for one."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .._display import Rows, printable
from ._algebra._repeats import find_repeats
from ._algebra._system import LinearSystem
from ._contents import Contents
from ._problem import MAX_CUT, OPERATOR, SIGNED_NETWORK, cut_weight

# The most points or contexts that a row lists. It is enough for the 63 points of three qubits.
_MAX_LISTED = 70


class _Vocabulary(NamedTuple):
    whole: str
    point: str
    context: str
    violated: str


_VOCABULARIES = {
    None: _Vocabulary("Geometry", "point", "context", "Violated contexts"),
    MAX_CUT: _Vocabulary("Graph", "node", "edge", "Uncut edges"),
    SIGNED_NETWORK: _Vocabulary("Signed network", "node", "edge", "Frustrated edges"),
    OPERATOR: _Vocabulary("Operator", "qubit", "term", "Violated terms"),
}


def _vocabulary(contents: Contents) -> _Vocabulary:
    return _VOCABULARIES[None if contents.problem is None else contents.problem.kind]


def size_row(contents: Contents) -> tuple[str, str]:
    """Say what a geometry is, and how large."""
    system, _, problem = contents
    words = _vocabulary(contents)
    num_points = system.num_points
    num_distinct = system.num_contexts
    if problem is not None:
        num_points -= problem.names.count(None)
        num_distinct -= len(find_repeats(system)[0])
    size = f"{_counted(num_points, words.point)}, {_counted(num_distinct, words.context)}"
    if num_distinct < system.num_contexts:
        size += f", whose weights make {system.num_contexts:,} contexts"
    return words.whole, size


def _counted(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def overview_rows(contents: Contents) -> Rows:
    """Give a geometry's size, and its first contexts."""
    everything = np.arange(contents.system.num_contexts)
    heading = f"{_vocabulary(contents).context.capitalize()}s"
    # A notebook's cell should fit on a screen. The doily has 15 contexts.
    return [("Size", size_row(contents)[1]), (heading, _listing(contents, everything, 15, ""))]


def degree_row(lower: int, upper: int) -> tuple[str, str]:
    """State the degree, and whether it is proven."""
    if lower == upper:
        return "Degree", f"{upper} (proven: the witness meets a classical lower bound)"
    return "Degree", f"at most {upper} (not proven: the lower bound is {lower})"


def objective_summary(contents: Contents, lower: int, upper: int) -> tuple[dict[str, Any], Rows]:
    """Say what bounds on the degree mean for the problem, as JSON fields and as rows."""
    system, labels, problem = contents
    fields: dict[str, Any] = dict.fromkeys(["cut", "cut_bound", "energy", "energy_bound"])
    fields["degree_ratio"] = 2 * upper / system.num_contexts
    fields["degree_ratio_bound"] = 2 * lower / system.num_contexts
    kind = None if problem is None else problem.kind
    rows = [_ratio_row(system.num_contexts, lower, upper)] if problem is None else []
    # Contexts of two points are a graph's edges, however the geometry was built.
    has_only_edges = labels is None and (np.diff(system.offsets) == 2).all()
    if kind == MAX_CUT or (kind is None and has_only_edges):
        fields["cut"] = cut_weight(system.signs, upper)
        fields["cut_bound"] = cut_weight(system.signs, lower)
        text = _cut_text(fields["cut"], fields["cut_bound"])
        if kind is None and (system.signs > 0).any():
            text += ", with weight -1 on the positive contexts"
        rows.append(("Cut", text))
    elif problem is not None and kind == OPERATOR:
        fields["energy"] = problem.objective(system.signs, upper)
        fields["energy_bound"] = problem.objective(system.signs, lower)
        rows.append(("Energy", _minimum_text(fields["energy"], fields["energy_bound"])))
        if problem.unit != 1:
            rows.append(("Unit", f"each context stands for a coefficient of {problem.unit:.12g}"))
    elif kind == SIGNED_NETWORK:
        balance = ", so the network is balanced" if upper == 0 else ""
        rows.append(("Frustration", _minimum_text(upper, lower) + balance))
    return fields, rows


def _ratio_row(num_contexts: int, lower: int, upper: int) -> tuple[str, str]:
    ratio = Fraction(2 * upper, num_contexts)
    if lower < upper:
        # Rounded outwards, so that both ends stay bounds.
        least = 2000 * lower // num_contexts / 1000
        most = -(-2000 * upper // num_contexts) / 1000
        return "2d/L", f"from {least:g} to {most:g}"
    return "2d/L", str(ratio) if ratio.denominator == 1 else f"{ratio} ≈ {float(ratio):.3g}"


def _cut_text(cut: int, bound: int) -> str:
    proof = "proven to be the maximum" if cut == bound else f"no cut exceeds {bound}"
    return f"{cut} ({proof})"


def _minimum_text(value: float, bound: float) -> str:
    proof = "proven to be the minimum" if value == bound else f"none is below {bound:.15g}"
    return f"{value:.15g} ({proof})"


def assignment_rows(
    contents: Contents, assignment: Sequence[int], violated: Sequence[int], rest: str
) -> Rows:
    """Show an assignment and the contexts that it violates. ``rest`` follows a shortened list."""
    count = contents.system.num_points
    values = [
        f"{point_name(contents, point)}={assignment[point]:+d}"
        for point in range(min(count, _MAX_LISTED))
        if contents.problem is None or contents.problem.names[point] is not None
    ]
    if count > _MAX_LISTED:
        values.append(f"… and {count - _MAX_LISTED:,} more{rest}")
    words = _vocabulary(contents)
    heading = words.violated
    if heading == "Uncut edges" and (contents.system.signs > 0).any():
        # An edge of negative weight is violated by being cut.
        heading = "Violated edges"
    listing = _listing(contents, np.asarray(violated, dtype=np.intp), _MAX_LISTED, rest)
    return [("Witness", " ".join(values)), (heading, listing or "none")]


def point_name(contents: Contents, point: int) -> str:
    """Return a point's Pauli word, its node's name, its qubit as q0, or else p0."""
    _, labels, problem = contents
    if problem is None:
        return f"p{point}" if labels is None else labels[point]
    name = problem.names[point]
    if problem.kind == OPERATOR:
        return printable(f"q{name}")
    needs_quotes = isinstance(name, str) and (not name or " " in name or "=" in name)
    return repr(name) if needs_quotes else printable(str(name))


def _listing(contents: Contents, chosen: np.ndarray, most: int, rest: str) -> str:
    """List some contexts, one on each line. A problem's equal contexts make one, with a weight."""
    copies = np.ones(len(chosen), dtype=np.intp)
    if contents.problem is not None and len(chosen):
        repeats, originals = find_repeats(contents.system.restricted(chosen)[0])
        np.add.at(copies, originals, 1)
        chosen = np.delete(chosen, repeats)
        copies = np.delete(copies, repeats)
    lines = [
        _context_text(contents, context, count)
        for context, count in zip(chosen[:most].tolist(), copies[:most].tolist(), strict=True)
    ]
    if len(chosen) > most:
        lines.append(f"… and {len(chosen) - most:,} more{rest}")
    return "\n".join(lines)


def _context_text(contents: Contents, context: int, copies: int) -> str:
    system, _, problem = contents
    names = [point_name(contents, point) for point in _members(system, context)]
    sign = int(system.signs[context])
    if problem is None:
        return f"{' '.join(names)} (sign {sign:+d})"
    if problem.kind == OPERATOR:
        return f"{' '.join(names)} (coefficient {-sign * copies * problem.unit:.12g})"
    if problem.kind == SIGNED_NETWORK:
        return f"{' – '.join(names)} ({sign * copies:+d})"
    weight = -sign * copies
    return " – ".join(names) + ("" if weight == 1 else f" (weight {weight})")


def _members(system: LinearSystem, context: int) -> list[int]:
    return system.points[system.offsets[context] : system.offsets[context + 1]].tolist()
