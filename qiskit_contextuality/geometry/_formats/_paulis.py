"""Pauli words, a context in each row. The plainest case is Qontextium's assignment format."""

import re
from collections.abc import Iterator
from itertools import pairwise

from .._contents import Contents
from .._limits import MAX_OBSERVABLES, MAX_POINTS, MAX_SPARSE_LETTERS
from .._observables import too_many_observables, unused_warning, with_all_lines
from ._builder import Builder, Found, too_large
from ._rows import Row
from ._text import FileError, Source, named_lines, quoted
from ._words import GAP, Sparse, parse, shown, vector

# Stands for the identity, in place of a point's number.
_PADDING = -1
# Bold type in Markdown, and the full stop after a formula.
_ORNAMENT = re.compile(r"^\*\*|(?<=\w)(?:\*\*|\.)$")


def read_paulis(source: Source, rows: Iterator[Row]) -> Found:
    """Read contexts of Pauli words, as ``Geometry.from_paulis`` takes them."""
    builder = Builder(source.path)
    points = _Points(source)
    point_of = points.spellings.__getitem__
    for line, fields in rows:
        try:
            members = list(map(point_of, fields))
        except KeyError:
            try:
                members = points.learn(line, fields)
            except ValueError as error:
                raise source.fault(line, error) from None
        if _PADDING in members:
            members = [member for member in members if member != _PADDING]
        if members:
            builder.add(line, members)
    labels = points.labels()
    return Found(Contents(builder.labelled(labels), labels), "paulis", builder.lines)


def read_observables(source: Source, rows: Iterator[Row]) -> Found:
    """Read a set of Pauli words, however they are spread over the rows, and find its lines."""
    points = _Points(source)
    seen: set[int] = set()
    repeats = []
    for line, fields in rows:
        try:
            members = [point for point in points.learn(line, fields) if point != _PADDING]
        except ValueError as error:
            raise source.fault(line, error) from None
        if not seen.isdisjoint(members):
            repeats.append(line)
        seen.update(members)
        if len(seen) > MAX_OBSERVABLES:
            raise FileError(source.path, line, too_many_observables())
    labels = points.labels()
    try:
        contents = with_all_lines(labels)
    except ValueError as error:
        raise FileError(source.path, None, str(error)) from None
    if repeats:
        source.warnings["repeats"] = (
            f"a word that comes again is one observable: {named_lines(repeats)}. If the words are "
            "meant as contexts, put each context in one row."
        )
    if warning := unused_warning(contents):
        source.warnings["unused"] = warning
    return Found(contents, "observables")


class _Points:
    """Numbers the words of a file as they appear, however each is spelled."""

    def __init__(self, source: Source) -> None:
        self.spellings: dict[str, int] = {}
        self._source = source
        self._numbers: dict[str | Sparse, int] = {}
        self._first_line = 0
        self._first_field = ""
        self._qubits: set[int] = set()

    def learn(self, line: int, fields: list[str]) -> list[int]:
        """Return the points of a row that has new spellings."""
        if any(GAP in field for field in fields):
            fields = self._settle_gaps(line, fields)
        for field in fields:
            if field not in self.spellings:
                self.spellings[field] = self._number(line, field)
        return [self.spellings[field] for field in fields]

    def labels(self) -> tuple[str, ...]:
        """Return the dense words. Sparse ones count from qubit 0 if it is named, or else from 1."""
        first = 0 if 0 in self._qubits else 1
        last = max(self._qubits, default=0)
        if len(self._numbers) * last > MAX_SPARSE_LETTERS:
            raise FileError(
                self._source.path,
                None,
                f"{len(self._numbers):,} words on {last:,} qubits are past the limit of "
                f"{MAX_SPARSE_LETTERS:,} letters. Number the qubits without gaps, or give the "
                "contexts and their signs as DIMACS XOR clauses.",
            )

        def spelled_out(factors: Sparse) -> str:
            letters = bytearray(b"I") * (last - first + 1)
            for qubit, letter in factors:
                letters[qubit - first] = ord(letter)
            return letters.decode()

        return tuple(w if isinstance(w, str) else spelled_out(w) for w in self._numbers)

    def _number(self, line: int, field: str) -> int:
        word = parse(_ORNAMENT.sub("", field))
        if isinstance(word, str):
            word = word if word.strip("I") else ""
        else:
            self._qubits.update(qubit for qubit, _ in word)
            word = tuple(factor for factor in word if factor[1] != "I")
        if not word:
            return _PADDING
        if not self._numbers:
            self._first_line = line
            self._first_field = field
        first = next(iter(self._numbers), word)
        if isinstance(word, str) != isinstance(first, str):
            raise ValueError(
                f"of {shown(field)} and {shown(self._first_field)} on line {self._first_line}, "
                "only one numbers its qubits. Look for a 1 typed for an I, or write all words "
                "the same way."
            )
        if isinstance(word, str) and len(word) != len(first):
            raise ValueError(
                f"the Pauli words {quoted(str(first))} and {quoted(word)} differ in length. "
                "Give every word one letter per qubit."
            )
        if self._numbers.setdefault(word, len(self._numbers)) >= MAX_POINTS:
            raise ValueError(too_large())
        return self._numbers[word]

    def _settle_gaps(self, line: int, fields: list[str]) -> list[str]:
        """Decide whether the spaces in a row of sparse words stand between words or inside them."""
        pieces = [piece for field in fields for piece in field.split(GAP)]
        supports = {piece: x | z for piece in pieces for x, z in [vector(piece)]}
        # Whoever writes one product without a space does not mean a space as a product.
        are_words = any(support.bit_count() > 1 for support in supports.values())
        pairs = (pair for field in fields for pair in pairwise(field.split(GAP)))
        pair = next(((a, b) for a, b in pairs if not supports[a] & supports[b]), None)
        if pair:
            doubt = f"{quoted(' '.join(pair))} is ambiguous: it may be one word or two."
            remedy = (
                f"Write {pair[0]}{pair[1].lstrip('+-')} for one, and {', '.join(pair)} for two."
            )
            if not are_words and len(fields) == 1:
                raise ValueError(f"{doubt} {remedy}")
            reading = "two" if are_words else "one"
            self._source.warnings.setdefault(
                reading, f"on line {line}, {doubt} It and its like are read as {reading}. {remedy}"
            )
        return pieces if are_words else fields
