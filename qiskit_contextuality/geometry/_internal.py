"""What this package offers to the other packages, beside its public names."""

from ._algebra._arrays import ranges
from ._algebra._graph import component_contexts, quicker_order
from ._algebra._pauli import unsigned_word
from ._dependencies import short_dependencies
from ._description import assignment_rows, degree_row, objective_summary, size_row
from ._formats import FORMATS
from ._geometry import (
    checked_geometry,
    contents_of,
    from_arrays,
    from_rows,
    json_text,
    read_with_format,
    restricted,
    system_of,
)
from ._limits import MAX_CONTEXTS, MAX_INCIDENCES, check_drawable
from ._reduction import fix_points, flips_of

__all__ = [
    "FORMATS",
    "MAX_CONTEXTS",
    "MAX_INCIDENCES",
    "assignment_rows",
    "check_drawable",
    "checked_geometry",
    "component_contexts",
    "contents_of",
    "degree_row",
    "fix_points",
    "flips_of",
    "from_arrays",
    "from_rows",
    "json_text",
    "objective_summary",
    "quicker_order",
    "ranges",
    "read_with_format",
    "restricted",
    "short_dependencies",
    "size_row",
    "system_of",
    "unsigned_word",
]
