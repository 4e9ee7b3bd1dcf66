"""Files of neighbouring fields that hold no geometry, and what to tell their users."""

import re
from itertools import islice

from ._dimacs import uncommented
from ._edge_lists import is_matrix_market_graph
from ._names import option
from ._text import FileError, Source
from ._titles import NUMBER, ROWS_TO_INSPECT, number_rows

_CALL = (
    "Geometry.from_matrix(matrix, parities), with a row for each context and parity 1 for a "
    "negative one. Its write method saves a file for the command line."
)
_FROM_GRAPH = (
    "Geometry.from_graph(graph). Its write method saves a .json file for the command line."
)
MATRIX_HINT = f"If it is an incidence matrix, it lacks the signs: give them to {_CALL}"

# Files of graphs that NetworkX reads and we do not: how each is recognised, and what loads it.
_GRAPH_FILES = {
    "GML": (r"(?m)^\s*+graph\s*+\[", "networkx.read_gml"),
    "GraphML": (r"<graphml\b", "networkx.read_graphml"),
    "GEXF": (r"<gexf\b", "networkx.read_gexf"),
    "Pajek's format": (r"(?im)^\*vertices\b", "networkx.read_pajek"),
    "node-link JSON": (r'"multigraph"\s*+:', "networkx.node_link_graph"),
    "an edge list whose nodes are tuples": (
        r"(?m)^\([^()\n]*+\) \([^()\n]*+\) (?:\{|-?\d)",
        "the program that wrote it",
    ),
}
# Such an edge list without attributes looks like a list of edges, two to a line.
_TWO_TUPLES = re.compile(r"\(\d++, \d++\) \(\d++, \d++\)")


class ForeignError(FileError):
    """A file that no format reads, or whose message already names the one that does."""


def refuse_foreign(source: Source) -> None:
    """Raise the error that suits a MatrixMarket, alist or weighted CNF file, or another tool's."""
    refuse_other_tools(source)
    if is_matrix_market_graph(source):
        reason = (
            "this is a symmetric MatrixMarket matrix. If it is a graph's, give "
            f"{option('adjacency')} for Max-Cut, or {option('signed')} for a signed network."
        )
        raise ForeignError(source.path, None, reason)
    if source.head().lstrip().lower().startswith("%%matrixmarket"):
        raise _lacks_signs(source, "a MatrixMarket matrix", "Load it with scipy.io.mmread")
    head = [fields for _, fields in islice(uncommented(source.again()), ROWS_TO_INSPECT)]
    if _is_alist(head):
        raise _lacks_signs(source, "a parity-check matrix in alist form", "Load it as an array")
    if _is_wcnf(source, [" ".join(fields) for fields in head]):
        raise ForeignError(
            source.path,
            None,
            "this is a weighted CNF (WCNF) file, and only XOR clauses are read. Write each parity "
            "constraint as one clause, such as 'x1 -2 3 0', and repeat it to give it a weight.",
        )


def refuse_other_tools(source: Source) -> None:
    """Raise the error that suits a graph in a format of other tools, or a printed operator."""
    head = source.head()
    for kind, (pattern, loader) in _GRAPH_FILES.items():
        if re.search(pattern, head):
            reason = f"this is a graph as {kind}, which is not read. Load it with {loader}, and"
            raise ForeignError(source.path, None, f"{reason} call {_FROM_GRAPH}")
    if re.match(r"\s*+SparsePauliOp\(\[[^\[\]]*+\],\s*+coeffs=", head):
        raise ForeignError(
            source.path,
            None,
            "this is a printed SparsePauliOp, whose coefficients are rounded and may be left out. "
            "Save str(operator.to_list()) instead, or call Geometry.from_operator(operator).",
        )
    lines = head.splitlines()[:ROWS_TO_INSPECT]
    if len(lines) > 1 and all(map(_TWO_TUPLES.fullmatch, lines)):
        source.warnings["tuples"] = (
            "every line has two pairs, and each pair is read as an edge. If a pair is the name of "
            f"a node, as in a grid of NetworkX, call {_FROM_GRAPH}"
        )


def refuse_incidence_matrix(source: Source) -> None:
    """Raise the error that suits a matrix of 0 and 1 that is far from being a Gram matrix."""
    found = [fields for _, fields in islice(number_rows(source.again()), ROWS_TO_INSPECT)]
    head = ["".join(fields).replace("-", "") for fields in found]
    # The matrix's shape may come before it, and the parities after it.
    if len(head) > 2 and len(found[0]) == 2 and head[0].strip("01"):
        del head[0]
    if len(head) > 2 and len(head[-1]) == len(head) - 1 != len(head[0]):
        del head[-1]
    if len(set(map(len, head))) != 1 or "".join(head).strip("01"):
        return
    size = min(len(head), len(head[0]))
    faults = sum(head[i][i] == "1" for i in range(size))
    faults += sum(head[i][j] != head[j][i] for i in range(size) for j in range(i))
    if faults > max(1, size // 4):
        error = _lacks_signs(source, "an incidence matrix of 0 and 1", "Load it with numpy.loadtxt")
        # It may also be a triangular adjacency matrix, so other formats are still tried.
        raise FileError(*error.args)


def _lacks_signs(source: Source, kind: str, loading: str) -> FileError:
    reason = f"this is {kind}, which does not give the contexts' signs. {loading}, and call {_CALL}"
    return ForeignError(source.path, None, reason)


def _is_alist(head: list[list[str]]) -> bool:
    """An alist starts with a shape, the largest weights, and those of all columns and rows."""
    if len(head) < 4 or not all(NUMBER.fullmatch(f) and len(f) < 10 for r in head[:4] for f in r):
        return False
    shape, largest, columns, lines = ([int(field) for field in row] for row in head[:4])
    return (
        shape == [len(columns), len(lines)]
        and largest == [max(columns), max(lines)]
        and sum(columns) == sum(lines)
    )


def _is_wcnf(source: Source, head: list[str]) -> bool:
    """Since 2022 the format has no ``p`` line, and marks its hard clauses with ``h``."""
    if any(re.match(r"p ?wcnf\b", line, re.IGNORECASE) for line in head):
        return True
    are_clauses = bool(head) and all(re.fullmatch(r"(h|\d++)( -?\d++)+", line) for line in head)
    is_marked = str(source.path).lower().endswith(".wcnf") or re.search("[h-]", "".join(head))
    has_literals = all(line.endswith(" 0") and " 0 " not in line for line in head)
    # A weight with a decimal comma, such as -1,0, also ends its line in a 0.
    has_decimal_commas = re.search("[0-9],0", source.head())
    return bool(are_clauses and is_marked and has_literals and not has_decimal_commas)
