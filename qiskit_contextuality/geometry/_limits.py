"""The sizes past which input is refused. W(13,2) is within those for a geometry and a file."""

MAX_POINTS = 1_000_000
MAX_CONTEXTS = 30_000_000
MAX_INCIDENCES = 100_000_000
MAX_FILE_BYTES = 2**31
MAX_LINE_CHARACTERS = 10_000_000
MAX_GRAM_POINTS = 20_000
MAX_GRAM_CONTEXTS = 100_000
MAX_GRAM_STEPS = 2_000_000
MAX_SPARSE_QUBITS = 100_000
MAX_SPARSE_LETTERS = 100_000_000
MAX_DENSE_ENTRIES = 500_000_000
MAX_DRAWN_NODES = 2000


def check_drawable(num_points: int, num_contexts: int) -> None:
    """Refuse a geometry that no picture can show."""
    if num_points + num_contexts > MAX_DRAWN_NODES:
        raise ValueError(
            f"{num_points:,} points and {num_contexts:,} contexts are past the {MAX_DRAWN_NODES:,} "
            "that a picture can show. Draw a subgeometry, such as the violated contexts."
        )
