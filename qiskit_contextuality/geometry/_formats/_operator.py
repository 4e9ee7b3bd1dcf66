"""Cost operators as text: a term in each row, with its coefficient.

A term is a word of I and Z whose last letter is qubit 0, as in Qiskit (``IZZ, 1.0``), or it numbers
its qubits (``1.0 Z0 Z1``), or it is the bare numbers with the coefficient last (``0 1 1.0``).
"""

import math
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from .._algebra._pauli import ContextError
from .._limits import MAX_POINTS
from .._operators import NO_TERM, NOT_DIAGONAL
from .._problem import OPERATOR, Problem
from .._weights import in_units
from ._builder import Found, WeightedBuilder, too_large, weighted
from ._columns import is_end_title, is_weight_title
from ._counts import Counts, as_counts, check_size, node_numbers, numbered_from_zero, wrong_count
from ._edges import refuse_qubo
from ._names import option
from ._numbers import DECIMAL, Weighted, as_count
from ._rows import Row, rows
from ._text import FileError, Source, named_lines, quoted
from ._titles import NUMBER, ROWS_TO_INSPECT, like_numbers, titled_rows
from ._words import GAP, WORDS, as_word, parse

_REAL_PART = re.compile(rf"(?<![\w.])({DECIMAL.pattern}) ?[+-] ?0\.?0*+(?:e\+00)?j")
_LEADING_FACTOR = re.compile(rf"^(\W*?)\(\s*+({DECIMAL.pattern})\s*+\)(?=[\s*]*+[\[IXYZ])")
# The identity, as OpenFermion writes it after its coefficient, and as Qiskit's sparse list does.
_IDENTITY = re.compile(r"""(?<=\d )\[\]|(?:''|""),\s*+\[\]""")
_JOINERS = re.compile(rf"[{GAP}*:]")


class _Terms(Weighted):
    """Also takes real numbers that are printed as complex ones, and the spellings of words."""

    def prepare(self, line: str) -> str:
        line = super().prepare(line)
        if "j" in line:
            line = re.sub(rf"\({_REAL_PART.pattern}\)", r"\1", line)
            line = _REAL_PART.sub(r"\1", line)
        if "(" in line:
            line = _LEADING_FACTOR.sub(r"\1\2", line)
        return _IDENTITY.sub("I", line) if "[]" in line else line

    def join_fields(self, line: str) -> str:
        return super().join_fields(WORDS.join_fields(line))


_TERMS = _Terms(fewest_cells=2)


class _Term(NamedTuple):
    """A row's qubits and coefficient. ``length`` is that of its word, if that has every qubit."""

    qubits: list[int]
    coefficient: float
    length: int | None = None


def has_words_and_coefficients(source: Source) -> bool:
    """Say whether most of a file's first rows are one Pauli word and a number."""
    head = [fields for _, fields in islice(_term_rows(source.again()), ROWS_TO_INSPECT)]

    def is_term(fields: list[str]) -> bool:
        words = [word for word in map(as_word, fields) if word]
        is_one_word = len(words) == 1 or (words and not any(isinstance(w, str) for w in words))
        return bool(is_one_word) and any(map(DECIMAL.fullmatch, fields))

    return 2 * sum(map(is_term, head)) > len(head)


def has_indices_and_coefficients(source: Source) -> bool:
    """Say whether rows of numbers end in what no point's number can be, and are no edges."""
    head = [fields for _, fields in islice(_term_rows(source.again()), ROWS_TO_INSPECT)]
    are_terms = all(
        all(map(NUMBER.fullmatch, row[:-1])) and DECIMAL.fullmatch(row[-1]) for row in head
    )
    return (
        are_terms
        and any(not NUMBER.fullmatch(row[-1]) for row in head)
        and any(len(row) != 3 for row in head[1:])
    )


def read_operator(source: Source, asked: str | None) -> Found:
    """Read a cost operator. ``asked`` is the format that the user gave, if any."""
    refuse_qubo(source)
    has_words = has_words_and_coefficients(source)
    counts = None if has_words else _counts(source)
    check_size(source, counts)
    found: Iterator[Row] = islice(_term_rows(source), 1 if counts else 0, None)
    if not has_words:
        found = _with_coefficient_last(source, found, asked)
    builder = WeightedBuilder(source.path)
    constant = 0.0
    first: tuple[int, _Term] | None = None
    for line, fields in found:
        try:
            term = _worded(fields) if has_words else _indexed(fields, counts)
            if term.qubits:
                first = first or (line, term)
                _check_alike(term, *first)
        except ValueError as error:
            raise source.fault(line, error) from None
        if term.qubits:
            builder.add_term(line, term.qubits, term.coefficient)
        else:
            constant += term.coefficient
    if first is None or not builder.weights().any():
        raise FileError(source.path, None, f"the operator {NO_TERM}")
    if not has_words:
        _check_indexed(source, builder, counts)
    return _found(source, builder, counts, first[1].length, constant)


def _found(
    source: Source,
    builder: WeightedBuilder,
    counts: Counts | None,
    length: int | None,
    constant: float,
) -> Found:
    points, offsets = builder.arrays()
    if length is None:
        points, names = numbered_from_zero(source, points, offsets, builder.lines, counts)
    else:
        names = range(length)
    try:
        unit, weights = in_units(builder.weights())
    except ContextError as error:
        raise FileError(source.path, builder.lines[error.index], error.reason) from None
    problem = Problem(OPERATOR, names, unit, constant)
    return weighted(source, "operator", points, offsets, weights, builder.lines, problem)


def _term_rows(source: Source) -> Iterator[Row]:
    """Yield the rows without titles, and without the signs that join factors and terms."""

    def split() -> Iterator[Row]:
        for line, fields in rows(source, _TERMS):
            pieces = [piece for field in fields for piece in _JOINERS.split(field)]
            if pieces := [piece for piece in pieces if piece not in ("", "+")]:
                yield line, pieces

    is_below_header = False

    def is_like_data(fields: list[str]) -> bool:
        # Below the title of the coefficients, even a sentence that ends in a number is a term.
        nonlocal is_below_header
        if is_below_header and DECIMAL.fullmatch(fields[-1]):
            return True
        is_below_header = is_below_header or is_weight_title(fields[-1])
        return _like_term(fields)

    return titled_rows(source, split(), is_like_data)


def _like_term(fields: list[str]) -> bool:
    """Take a row for a term, however mistyped, if it has a coefficient or a word in its place."""
    is_number = [bool(DECIMAL.fullmatch(field)) for field in fields]
    is_sentence = len(fields) > 3 and not any(is_number[:2]) and not is_number[-2]
    if is_number[0] or (is_number[-1] and (not is_sentence or any(map(as_word, fields)))):
        return True
    has_word = len(fields[0]) > 1 and as_word(fields[0]) is not None
    return has_word or (like_numbers(fields) and not fields[0].isalpha())


def _counts(source: Source) -> Counts | None:
    """Return the first row if it is counts. Two numbers may also be a qubit and its field."""
    found = _term_rows(source.again())
    head = list(islice(found, 2))
    counts = as_counts(head[0]) if len(head) == 2 else None
    if counts is None or counts.edges is None:
        return counts
    num_terms = 0
    has_pairs = False
    heaviest = 0.0
    for _, fields in chain(head[1:], found):
        if any(NUMBER.fullmatch(f) and as_count(f) > counts.nodes for f in fields[:-1]):
            return None
        num_terms += 1
        has_pairs = has_pairs or len(fields) == 2
        if DECIMAL.fullmatch(fields[-1]):
            heaviest = max(heaviest, abs(float(fields[-1])))
    is_counts = counts.edges == num_terms or (not has_pairs and counts.edges > heaviest)
    if (is_counts and has_pairs) or (not is_counts and counts.edges > heaviest):
        source.warnings["counts"] = (
            f"'{counts.nodes} {counts.edges}' on line {counts.line} may be a qubit and its field, "
            f"or the numbers of qubits and terms. It is read as the "
            f"{'numbers' if is_counts else 'field'}. If it is a field, move it to another line. If "
            "not, start it with #."
        )
    return counts if is_counts else None


def _with_coefficient_last(
    source: Source, found: Iterator[Row], asked: str | None
) -> Iterator[Row]:
    """Heed the header of rows of bare numbers, and warn where they may mean something else."""
    titles = source.skipped[max(source.skipped)].split() if source.skipped else [""]
    if asked is None or re.fullmatch("(?i)sign|parity|product", titles[-1]):
        source.warnings["products"] = (
            "each row is read as the qubits of a term and its coefficient, and the sum is "
            "minimized, so that -1 asks for the product +1. If the last number is the product "
            "that the points should have, negate it, and call it the coefficient."
        )
        if asked is None:
            source.warnings["products"] += f" Give {option('operator')} to end this warning."
    # A small j heads the second qubit, and a capital one the coupling.
    places = [
        place for place, title in enumerate(titles) if is_weight_title(title) and title != "j"
    ]
    others = [title for title in titles if not is_weight_title(title)]
    is_header = len(places) == 1 and all(len(title) <= 2 or is_end_title(title) for title in others)
    for line, fields in found:
        if is_header and len(fields) < len(titles):
            source.warnings.setdefault(
                "short rows",
                f"line {line} has fewer entries than the header. Check that its coefficient is "
                "not what is missing.",
            )
        if is_header and places[0] == 0:
            fields.append(fields.pop(0))
        yield line, fields


def _coefficient(field: str) -> float:
    if not DECIMAL.fullmatch(field) or not math.isfinite(float(field)):
        raise ValueError(f"the coefficient {quoted(field)} is no finite real number. Correct it.")
    return float(field)


def _indexed(fields: list[str], counts: Counts | None) -> _Term:
    *indices, coefficient = fields
    if not indices or not all(map(NUMBER.fullmatch, indices)):
        raise ValueError(
            f"{quoted(' '.join(fields))} is no term. Give the numbers of its qubits and then its "
            "coefficient, as in '0 1 -1', or a word and its coefficient, as in 'IZZ, -1'."
        )
    qubits = node_numbers(indices, counts)
    # Files of Ising models write a field as a coupling of a qubit with itself.
    if len(qubits) == 2 and qubits[0] == qubits[1]:
        qubits.pop()
    return _Term(qubits, _coefficient(coefficient))


def _worded(fields: list[str]) -> _Term:
    numbers = [field for field in fields if DECIMAL.fullmatch(field)]
    words = [field for field in fields if not DECIMAL.fullmatch(field)]
    parsed = [as_word(word) for word in words]
    dense = [word for word in parsed if isinstance(word, str)]
    # Qiskit's sparse list has the letters, their qubits and the coefficient.
    if len(parsed) == len(dense) == 1 and fields[0] == words[0] and len(numbers) > len(dense[0]):
        parsed = [tuple(zip(node_numbers(_indices(numbers[:-1]), None), dense[0], strict=False))]
        numbers = numbers[len(dense[0]) :]
        dense = []
    if not words or not all(parsed) or len(numbers) != 1 or (dense and len(words) > 1):
        if len(words) == len(numbers) == 1:
            parse(words[0])
        raise ValueError(
            f"{quoted(' '.join(fields))} is no term. Give one word and its real coefficient, as in "
            "'IZZ, -1' or '-1 Z0 Z1'."
        )
    if dense:
        if len(dense[0]) > MAX_POINTS:
            raise ValueError(too_large())
        last = len(dense[0]) - 1
        factors = [(last - each.start(), each[0]) for each in re.finditer("[XYZ]", dense[0])]
    else:
        factors = [factor for word in parsed for factor in word or ()]  # type: ignore[misc]
    if any(letter in "XY" for _, letter in factors):
        raise ValueError(f"{quoted(' '.join(words))} {NOT_DIAGONAL}.")
    sign = (-1) ** sum(word.count("-") for word in words)
    qubits = sorted(qubit for qubit, letter in factors if letter == "Z")
    return _Term(qubits, sign * _coefficient(numbers[0]), len(dense[0]) if dense else None)


def _indices(fields: list[str]) -> list[str]:
    if not all(map(NUMBER.fullmatch, fields)):
        raise ValueError("it has more than one coefficient. Give a word one real number.")
    return fields


def _check_alike(term: _Term, first_line: int, first: _Term) -> None:
    if term.length == first.length:
        return
    if term.length is None or first.length is None:
        raise ValueError(
            f"of this term and that on line {first_line}, only one numbers its qubits. Write all "
            "terms the same way."
        )
    raise ValueError(
        f"its word has {term.length} letters, and that on line {first_line} has {first.length}. "
        "Give every word one letter per qubit."
    )


def _check_indexed(source: Source, builder: WeightedBuilder, counts: Counts | None) -> None:
    if counts and counts.edges not in (None, len(builder.lines)):
        raise wrong_count(source, counts, "terms", len(builder.lines))
    points, _ = builder.arrays()
    if len(points) == len(builder.lines):
        source.warnings["short rows"] = (
            "every row is read as one qubit and its coefficient, so nothing is coupled. If the "
            f"rows are a graph's edges, give {option('edges')}."
        )
    zeros = [line for line, w in zip(builder.lines, builder.weights(), strict=True) if not w]
    if zeros:
        source.warnings["zeros"] = (
            f"a term with the coefficient 0 is left out: {named_lines(zeros)}. If the last numbers "
            "are parities, write parity 0 as the coefficient -1."
        )
