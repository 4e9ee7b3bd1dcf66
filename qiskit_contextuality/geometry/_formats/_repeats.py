"""Contexts that a file lists more than once."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._algebra._repeats import find_repeats
from ._builder import Found
from ._text import Source, place

# The repeats that a warning names, so that it fits on a few lines.
_MAX_NAMED = 6


def distinct_contexts(source: Source, found: Found, warn: bool) -> NDArray[np.intp] | None:
    """Return the first of each set of equal contexts, or ``None`` if none is repeated."""
    system = found.contents.system
    repeats, originals = find_repeats(system, found.copies)
    if not len(repeats):
        return None
    if warn and found.lines is not None:
        source.warnings["repeats"] = _warning(repeats, originals, found.lines)
    return np.delete(np.arange(system.num_contexts), repeats)


def _warning(repeats: NDArray, originals: NDArray, lines: Sequence[int]) -> str:
    named = [
        f"{place(lines[repeat])} repeats "
        + ("one of its own" if lines[repeat] == lines[original] else place(lines[original]))
        for repeat, original in zip(repeats[:_MAX_NAMED], originals[:_MAX_NAMED], strict=True)
    ]
    more = f", and so on to {place(lines[repeats[-1]])}" if len(repeats) > _MAX_NAMED else ""
    return (
        f"of its {len(lines):,} contexts, only {len(lines) - len(repeats):,} are distinct: "
        f"{', '.join(dict.fromkeys(named))}{more}. Every copy counts towards the degree. To count "
        "each context once, give distinct=True (--distinct). If the repeats are weights, give "
        "distinct=False (--no-distinct)."
    )
