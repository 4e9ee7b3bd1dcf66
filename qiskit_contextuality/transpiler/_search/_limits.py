"""Which searches can be asked for, and how wide they are."""

import math

from ...geometry import Geometry
from ...library._internal import checked_schedule, whole_number
from ...schedules import Schedule
from ...schedules._internal import MAX_QUERIES

MAX_CONTEXTS = 1000


def pinned_angles(
    schedule: Schedule | None, threshold: int | None, queries: int | None
) -> Schedule | None:
    """Check the arguments that name one search, and return its angles."""
    if schedule is not None:
        if threshold is not None or queries is not None:
            raise ValueError("Give either a schedule, or a threshold with queries, not both.")
        _check_queries(len(checked_schedule(schedule)))
        return schedule
    if threshold is None and queries is None:
        return None
    if threshold is None or queries is None:
        raise ValueError("A Grover search needs both a threshold and a number of queries.")
    whole_number("threshold", threshold, 0)
    _check_queries(whole_number("queries", queries, 0))
    return Schedule([math.pi] * queries)


def _check_queries(queries: int) -> None:
    if queries > MAX_QUERIES:
        raise ValueError(
            f"A search is limited to {MAX_QUERIES:,} queries. Use fewer than {queries:,}."
        )


def needed_width(geometry: Geometry, counts: bool) -> int:
    """Return the fewest qubits of a search, with a counter or without."""
    return geometry.rank + (geometry.num_contexts.bit_length() if counts else 0)


def check_size(geometry: Geometry) -> None:
    """Refuse a geometry with more contexts than a search circuit can hold."""
    if geometry.num_contexts > MAX_CONTEXTS:
        raise ValueError(
            f"The quantum search is limited to {MAX_CONTEXTS:,} contexts, and this geometry has "
            f"{geometry.num_contexts:,} (and needs {geometry.rank} qubits). Use solve_degree."
        )
