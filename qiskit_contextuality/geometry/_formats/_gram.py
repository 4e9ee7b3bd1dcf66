"""Qontextium's Gram and hypergraph formats, after Muller and Giorgetti, arXiv:2410.14463."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._gf2 import bits_of, unpack
from .._algebra._pauli import symplectic_vectors
from .._contents import Contents
from .._limits import MAX_GRAM_CONTEXTS, MAX_GRAM_STEPS, MAX_MATRIX_ROWS
from ._builder import Builder, Found
from ._rows import Row
from ._text import FileError, Source, quoted
from ._titles import NUMBER, number_rows


class Gram(NamedTuple):
    """For each point, the points that it anticommutes with, and its line in the file."""

    path: object
    rows: list[int]
    lines: list[int]


def read_gram(source: Source) -> Gram:
    """Read a symmetric matrix of 0 and 1 with a zero diagonal."""
    path = source.path
    gram = Gram(path, [], [])
    size = 0
    for line, fields in number_rows(source):
        digits = "".join(fields)
        size = size or len(digits)
        if wrong := digits.strip("01"):
            raise source.fault(line, f"a Gram matrix holds 0 and 1, not {wrong[0]!r}. Correct it.")
        if size > MAX_MATRIX_ROWS:
            raise FileError(
                path, line, f"{size:,} points are past a Gram matrix's limit, {MAX_MATRIX_ROWS:,}."
            )
        if len(digits) != size:
            raise FileError(
                path,
                line,
                f"it has {len(digits)} entries, and line {gram.lines[0]} has {size}. "
                "A Gram matrix is square; spreadsheets drop leading zeros unless commas are used.",
            )
        if len(gram.rows) == size:
            raise FileError(path, line, f"one row too many for a Gram matrix of {size} columns.")
        gram.rows.append(int(digits[::-1], 2))
        gram.lines.append(line)
    if len(gram.rows) < size or not size:
        raise FileError(
            path, None, f"a Gram matrix is square, not {len(gram.rows)} by {size}. Complete it."
        )
    matrix = np.array([unpack(row, size) for row in gram.rows])
    if matrix.diagonal().any():
        line = gram.lines[matrix.diagonal().argmax()]
        raise FileError(path, line, "the diagonal entry is 1. A point commutes with itself: put 0.")
    if (uneven := matrix != matrix.T).any():
        i, j = divmod(int(uneven.argmax()), size)
        raise FileError(
            path,
            gram.lines[i],
            f"entry {j + 1} differs from entry {i + 1} of line {gram.lines[j]}. "
            "Make the matrix symmetric.",
        )
    return gram


def read_hypergraph(source: Source, rows: Iterator[Row], gram: Gram) -> Found:
    """Read contexts of point numbers, and take their signs from a Gram matrix."""
    builder = Builder(source.path)
    for line, fields in rows:
        try:
            members = _members(fields, gram)
        except ValueError as error:
            raise source.fault(line, error) from None
        if members:
            builder.add(line, members)
    return Found(_labelled(builder, gram), "hypergraph", builder.lines)


def _members(fields: list[str], gram: Gram) -> list[int]:
    members = []
    for field in fields:
        if not NUMBER.fullmatch(field) or len(field) > 18 or int(field) > len(gram.rows):
            raise ValueError(f"{quoted(field)} is no point number from 1 to {len(gram.rows)}.")
        members.append(int(field) - 1)
    while members and members[-1] < 0:
        members.pop()
    if -1 in members:
        raise ValueError("a 0 ends the row, and more follows. Count the points from 1.")
    inside = sum(1 << member for member in set(members))
    for member in members:
        if clash := gram.rows[member] & inside:
            raise ValueError(
                f"this is no context: by {gram.path}, the points {member + 1} and "
                f"{clash.bit_length()} do not commute. Look for a mistyped point."
            )
    total = 0
    for member in members:
        total ^= gram.rows[member]
    if total:
        raise ValueError(
            f"this is no context: by {gram.path}, its product does not commute with point "
            f"{total.bit_length()}. Look for a missing or mistyped point."
        )
    return members


def all_contexts(gram: Gram) -> Contents:
    """Return the geometry of all commuting sets of points whose rows add up to zero."""
    point_of: dict[int, int] = {}
    for point, row in enumerate(gram.rows):
        if not row or point_of.setdefault(row, point) != point:
            cause = f"repeats line {gram.lines[point_of[row]]}" if row else "is all zeros"
            raise FileError(
                gram.path,
                gram.lines[point],
                f"it {cause}, so the matrix alone does not tell its observable from "
                f"{'that one' if row else 'the identity'}. Give the contexts as a hypergraph.",
            )
    builder = Builder(gram.path)
    # Long rows make a step slower.
    steps = MAX_GRAM_STEPS // (1 + len(gram.rows) // 2000)
    stack: list[tuple[list[int], int, int]] = [([], 0, (1 << len(gram.rows)) - 1)]
    while stack:
        members, total, candidates = stack.pop()
        last = point_of.get(total)
        if last is not None and candidates >> last & 1:
            builder.add(gram.lines[members[0]], [*members, last])
        steps -= candidates.bit_count()
        if steps < 0 or len(builder.lines) > MAX_GRAM_CONTEXTS:
            raise FileError(
                gram.path,
                None,
                f"the matrix has too many contexts to list (the limit is {MAX_GRAM_CONTEXTS:,}, "
                f"among at most {MAX_GRAM_STEPS:,} commuting sets). "
                "Give the contexts that you want as a hypergraph.",
            )
        for point in reversed(list(bits_of(candidates))):
            if later := candidates >> point + 1 << point + 1 & ~gram.rows[point]:
                stack.append(([*members, point], total ^ gram.rows[point], later))
    return _labelled(builder, gram)


def _labelled(builder: Builder, gram: Gram) -> Contents:
    labels = _pauli_words(gram.rows)
    # The fewest qubits may not tell all points apart. Their signs still give the right degree.
    distinct = len({"I" * len(labels[0]), *labels}) == len(labels) + 1
    return Contents(builder.labelled(labels), labels if distinct else None)


def _pauli_words(matrix: list[int]) -> tuple[str, ...]:
    """Return words that anticommute as the matrix says, by splitting off a qubit at a time."""
    rows = list(matrix)
    size = len(matrix)
    qubits = []
    for point in range(size):
        if rows[point]:
            z = rows[point]
            x = rows[next(bits_of(z))]
            has_x = unpack(x, size)
            has_z = unpack(z, size)
            for other in np.flatnonzero(has_x).tolist():
                rows[other] ^= z
            for other in np.flatnonzero(has_z).tolist():
                rows[other] ^= x
            qubits.append(np.frombuffer(b"IXZY", dtype=np.uint8)[has_x + 2 * has_z])
    if not qubits:
        return ("I",) * size
    return tuple(word.tobytes().decode() for word in np.column_stack(qubits))


def gram_lines(labels: tuple[str, ...]) -> Iterator[str]:
    """Yield the rows of the Gram matrix of Pauli words."""
    if len(labels) > MAX_MATRIX_ROWS:
        raise ValueError(
            f"{len(labels):,} points are past a Gram matrix's limit, {MAX_MATRIX_ROWS:,}. "
            "Write the Pauli words instead."
        )
    x, z = symplectic_vectors(labels)
    for point in range(len(labels)):
        clashes = np.bitwise_count(x & z[point] ^ z & x[point]).sum(axis=1, dtype=np.uint8) & 1
        yield (clashes + ord("0")).tobytes().decode() + "\n"
