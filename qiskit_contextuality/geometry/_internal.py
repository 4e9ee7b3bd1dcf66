"""What this package offers to the other packages, beside its public names."""

from ._atomic import write_atomically
from ._dependencies import short_dependencies
from ._geometry import from_arrays, restricted, system_of
from ._gf2 import (
    Span,
    as_assignment,
    bits_of,
    combine,
    dependency_basis,
    dual_basis,
    mask_of,
    pack,
    solve,
    unpack_rows,
)
from ._graph import MAX_GRAPH_EDGES, breadth_first_contexts, component_contexts
from ._limits import MAX_QUBITS
from ._patterns import PatternFinder
from ._polar import codes_of, commute, symplectic
from ._reduction import flips_of

__all__ = [
    "MAX_GRAPH_EDGES",
    "MAX_QUBITS",
    "PatternFinder",
    "Span",
    "as_assignment",
    "bits_of",
    "breadth_first_contexts",
    "codes_of",
    "combine",
    "commute",
    "component_contexts",
    "dependency_basis",
    "dual_basis",
    "flips_of",
    "from_arrays",
    "mask_of",
    "pack",
    "restricted",
    "short_dependencies",
    "solve",
    "symplectic",
    "system_of",
    "unpack_rows",
    "write_atomically",
]
