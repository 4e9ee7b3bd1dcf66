"""DIMACS XOR clauses: ``x1 -2 3 0`` asks for an odd number of true literals, and true is −1."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .._algebra._system import LinearSystem
from .._contents import Contents
from .._limits import MAX_POINTS
from ._builder import Builder, Found, too_large
from ._counts import Counts, check_size, wrong_count
from ._listing import named_rows, numbers_from
from ._rows import NUMBERS, Notation, Row, rows
from ._text import FileError, Source, quoted
from ._titles import lists_numbers

CLAUSE = re.compile(r"x ?[+-]?[0-9]+( [+-]?[0-9]+)+", re.IGNORECASE)
HEADER = re.compile(r"p (?:cnf|xnf|xor|xcnf) ([0-9]{1,18}) ([0-9]{1,18})", re.IGNORECASE)
_COMMENT = re.compile(r"c(?:[^\w,].*+|_++)?", re.IGNORECASE)
_TITLE = re.compile(r"(?!p ?cnf)[^\W\d]{3}(?!.* 0$|.*\bx ?-?\d+ -?\d)", re.IGNORECASE)


def uncommented(source: Source, notation: Notation = NUMBERS) -> Iterator[Row]:
    """Yield the rows that are no comments of DIMACS, such as "c a remark" or "c-----"."""
    return (row for row in rows(source, notation) if not _COMMENT.fullmatch(row[1][0]))


def read_dimacs(source: Source) -> Found:
    """Read XOR clauses, and check them against the ``p cnf`` line if there is one."""
    path = source.path
    builder = Builder(path)
    negative = bytearray()
    header: Counts | None = None
    for line, fields in uncommented(source):
        text = " ".join(fields)
        started = header is not None or bool(negative)
        if not started and (match := HEADER.fullmatch(text)):
            header = Counts(line, int(match[1]), int(match[2]))
            check_size(source, header)
        elif not started and _TITLE.match(text) and not lists_numbers(fields):
            source.skipped[line] = text
        else:
            try:
                literals = _literals(text, MAX_POINTS if header is None else header.nodes)
            except ValueError as error:
                raise FileError(path, line, str(error)) from None
            builder.add(line, [abs(literal) - 1 for literal in literals])
            negative.append(sum(literal < 0 for literal in literals) % 2 == 0)
    points, offsets = builder.arrays()
    if header is not None and header.edges != len(negative):
        raise wrong_count(source, header, "clauses", len(negative))
    signs = 1 - 2 * np.frombuffer(negative, dtype=np.int8)
    num_points = int(points.max()) + 1 if header is None else header.nodes
    system = LinearSystem(points, offsets, signs, num_points)
    return Found(Contents(system, None), "dimacs", builder.lines)


def _literals(text: str, num_points: int) -> list[int]:
    if not CLAUSE.fullmatch(text):
        raise ValueError(
            f"{quoted(text)} is no XOR clause such as 'x1 -2 3 0'. Ordinary clauses are not "
            "contexts: write each parity constraint as one such clause."
        )
    *literals, end = map(int, text[1:].split())
    if end or 0 in literals:
        raise ValueError("a clause has one 0, at its end. Variables count from 1.")
    largest = max(map(abs, literals))
    if largest > MAX_POINTS:
        raise ValueError(too_large())
    if largest > num_points:
        raise ValueError(f"it uses variable {largest}, and the p line announces {num_points}.")
    return literals


def dimacs_lines(system: LinearSystem, chosen: NDArray) -> Iterator[str]:
    """Yield the ``p cnf`` line, and a clause for each chosen context."""
    yield f"p cnf {system.num_points} {len(chosen)}\n"
    rows = named_rows(system, chosen, numbers_from(1, system))
    for row, sign in zip(rows, system.signs[chosen].tolist(), strict=True):
        yield f"x{'-' if sign > 0 else ''}{' '.join(row)} 0\n"
