"""A table whose rows and columns are both contexts, as papers print the Mermin square."""

from collections.abc import Iterator

from ._rows import Row
from ._text import FileError, Source
from ._words import GAP


def with_columns(source: Source, rows: Iterator[Row]) -> Iterator[Row]:
    """Yield the rows, and then the columns, which are numbered -1, -2 and so on."""
    table: list[list[str]] = []
    seen: set[frozenset[str]] = set()
    first = 0
    for line, fields in rows:
        yield line, fields
        # The identities that some print under a table are its columns' products.
        if not "".join(fields).strip("+-I_⊗"):
            continue
        cells = fields[0].split(GAP) if len(fields) == 1 else fields
        # A repeated row adds nothing to the columns.
        if frozenset(cells) in seen:
            continue
        seen.add(frozenset(cells))
        first = first or line
        if table and len(cells) != len(table[0]):
            raise FileError(
                source.path,
                line,
                f"it has {len(cells)} cells, and line {first} has {len(table[0])}. A table's rows "
                "are equally long; write the identity in an empty cell.",
            )
        table.append(cells)
    for number, column in enumerate(zip(*table, strict=True), 1):
        yield -number, list(column)
