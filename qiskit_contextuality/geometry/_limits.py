"""The sizes past which input is refused. W(13,2) is within those for a geometry and a file."""

# Round numbers, chosen above W(13,2): 16,383 points, 22,362,795 lines of three points, and
# 1.1 GB as Pauli words in UTF-16. The limit on points leaves room for sparse graphs.
MAX_POINTS = 1_000_000
MAX_CONTEXTS = 30_000_000  # As above.
MAX_INCIDENCES = 100_000_000  # As above.
MAX_FILE_BYTES = 2**31
# These are round numbers too, chosen and not fitted. They bound the time and memory of reading.
MAX_LINE_CHARACTERS = 10_000_000
MAX_MATRIX_ROWS = 20_000  # Of a Gram or an adjacency matrix, whose file grows with the square.
MAX_OBSERVABLES = 20_000  # Every pair of them is tried for a line.
MAX_GRAM_CONTEXTS = 100_000  # Found from a Gram matrix alone.
MAX_GRAM_STEPS = 2_000_000  # The commuting sets that are tried to find them.
MAX_SPARSE_QUBITS = 100_000  # The highest qubit in a word such as X1Z3.
MAX_SPARSE_LETTERS = 100_000_000  # When all such words are written out.
MAX_DENSE_ENTRIES = 500_000_000  # Contexts times points, at a byte each.
MAX_DRAWN_NODES = 2000  # Points and contexts together.


def check_drawable(num_points: int, num_contexts: int) -> None:
    """Refuse a geometry that no picture can show."""
    if num_points + num_contexts > MAX_DRAWN_NODES:
        raise ValueError(
            f"{num_points:,} points and {num_contexts:,} contexts are past the {MAX_DRAWN_NODES:,} "
            "that a picture can show. Draw a subgeometry, such as the violated contexts."
        )
