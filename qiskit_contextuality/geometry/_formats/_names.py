"""The formats, by the names that ``format=`` and ``--format`` take."""

#: What a file of each format holds.
FORMATS = {
    "paulis": "contexts of Pauli words, one in each row",
    "table": "a table whose rows and columns are both contexts",
    "observables": "a set of Pauli words, with all the lines among them as contexts",
    "hypergraph": "contexts of point numbers, with a Gram matrix",
    "gram": "a Gram matrix, with 1 where two observables anticommute",
    "dimacs": "XOR clauses",
    "edges": "a graph's edges for Max-Cut, where a positive weight asks for a cut",
    "adjacency": "a graph's adjacency matrix, for Max-Cut",
    "signed": "a signed network, where +1 asks for the same side",
    "operator": "the terms and coefficients of a cost operator, to minimize",
    "json": "a geometry as this package writes it",
}


def option(format: str) -> str:
    """Say how to ask for a format, in Python and on the command line."""
    return f'format="{format}" (--format {format})'


def two_readings(chosen: str, other: str) -> str:
    """Return the warning for a file that fits two formats."""
    return (
        f"it is read as {FORMATS[chosen]}, but may be {FORMATS[other]}. Give {option(other)} for "
        f"that, or {option(chosen)} to end this warning."
    )
