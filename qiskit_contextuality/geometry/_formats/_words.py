"""The spellings of a Pauli word.

A dense word has a letter for every qubit: ``XIZ``, ``+X_Z``, ``X⊗I⊗Z``. A sparse one numbers its
qubits: ``X1Z3``, ``X_1Z_3``, ``X1*Z3``.
"""

import re
from functools import lru_cache
from itertools import pairwise

from .._algebra._pauli import unsigned_word
from .._limits import MAX_SPARSE_QUBITS
from ._rows import Notation
from ._text import quoted

#: The qubit and the letter of each factor, by rising qubit.
Sparse = tuple[tuple[int, str], ...]
#: Stands for a space between sparse words, which may or may not be factors of one word.
GAP = "␣"

_FLAGS = re.IGNORECASE | re.ASCII
_DENSE = re.compile(r"[+-]?[IXYZ_]++", _FLAGS)
_FACTOR = re.compile(r"([IXYZ])[_^]?([0-9]{1,9}+)", _FLAGS)
_SPARSE = re.compile(rf"[+-]?{_FACTOR.pattern}(?:[⊗*{GAP}]?{_FACTOR.pattern})*+", _FLAGS)
_SIGMA = re.compile(r"σ(?:[_^]?([0-9]++))?[_^]?([xyz])", _FLAGS)
_IDENTITY = re.compile(r"(?<![^⊗+-])(?:[1I]_?2|1|Id|σ_?0)(?![^⊗])")
_POWER = re.compile(r"([IXYZ])\^⊗([0-9]{1,3}+)")

# As in "row 1: XI IX XX". Three words or a list must follow, or it may be a title.
_NAME = re.compile(
    r"\s*+([A-Za-z]\w*+)(?: \w++)? *+(?::=|[:=])\s*+"
    r"""(?=[\[{]|(?:["']?[+-]?[IXYZ_][IXYZ_0-9⊗]++["']?(?:[,;\s]++|$)){3})"""
)
_JOINED = re.compile(r"(?<![ \t])[ \t]*+⊗[ \t]*+")
_MULTIPLIED = re.compile(r"(?<=[0-9]) *+[*@·⋅] *+(?=[IXYZσ])")
_IN_PARENTHESES = re.compile(r"(?<=[IXYZxyz_^])\(([0-9]++)\)|\((-?[IXYZ][IXYZ⊗]*+)\)")
_GAP = re.compile(r"(?<=[0-9]) (?=[+-]?(?:σ[_^]?)?[IXYZ][_^]?[0-9])", _FLAGS)


def parse(field: str) -> str | Sparse:
    """Return the letters of a dense word, or the factors of a sparse one."""
    text = field
    if not text.isascii():
        text = _SIGMA.sub(lambda sigma: sigma[2].upper() + (sigma[1] or ""), text)
        text = _POWER.sub(lambda power: power[1] * int(power[2]), text)
    if not _SPARSE.fullmatch(text):
        text = _IDENTITY.sub("I", text) if "⊗" in text else text
        if all(map(_DENSE.fullmatch, text.split("⊗"))):
            return unsigned_word(re.sub("(?<=.)[+-]|⊗", "", text).replace("_", "I"))
        if field.lstrip("+-").isdigit():
            remedy = "leave out signs and row numbers"
        elif re.search(r"[^\W\dIXYZixyz_]{3}", field):
            remedy = "a row holds only the words of its context, so leave out names and remarks"
        else:
            remedy = "write it as XZ, X⊗Z or X1Z2"
        raise ValueError(f"{shown(field)} is not a Pauli word; {remedy}.")
    factors = sorted((int(qubit), letter.upper()) for letter, qubit in _FACTOR.findall(text))
    if factors[-1][0] > MAX_SPARSE_QUBITS:
        raise ValueError(
            f"{shown(field)} is past the limit of {MAX_SPARSE_QUBITS:,} qubits. "
            "Number the qubits without gaps."
        )
    for (qubit, _), (following, _) in pairwise(factors):
        if qubit == following:
            raise ValueError(
                f"{shown(field)} names qubit {qubit} twice. Give a word one letter for a qubit, "
                "and put commas between words."
            )
    return tuple(factors)


def shown(field: str) -> str:
    """Quote a field as its user wrote it."""
    return quoted(field.replace(GAP, " "))


def as_word(field: str) -> str | Sparse | None:
    """Return what :func:`parse` does for a word, or the first of some words, and else ``None``."""
    try:
        return parse(field.partition(GAP)[0])
    except ValueError:
        return None


@lru_cache(maxsize=1 << 12)
def vector(field: str) -> tuple[int, int]:
    """Return the X and Z parts of a word, as bits."""
    word = parse(field)
    factors = list(enumerate(word)) if isinstance(word, str) else word
    x, z = (sum(1 << q for q, letter in factors if letter in part) for part in ("XY", "YZ"))
    return x, z


class _Words(Notation):
    def join_fields(self, line: str) -> str:
        if ("=" in line or ":" in line) and (name := _NAME.match(line)) and not as_word(name[1]):
            line = line[name.end() :]
        if "⊗" in line:
            line = _JOINED.sub("⊗", line)
        if "(" in line:
            line = _IN_PARENTHESES.sub(lambda inside: inside[1] or f" {inside[2]} ", line)
        if "*" in line or "@" in line or not line.isascii():
            line = _MULTIPLIED.sub("*", line)
        if _GAP.search(line):
            # Quotes and the cells of a LaTeX table show where a word ends.
            line = _GAP.sub("*" if re.search("[&'\"]", line) else GAP, line)
        return line

    def are_apart(self, first: list[str], later: list[str], nested: bool) -> bool:
        """A list is one context, unless its first line is one that cannot go on with a later."""
        if nested and len(first) < 3:
            return False
        try:
            whole = list(map(vector, first))
            others = list(map(vector, later))
        except ValueError:
            return not nested
        product = (0, 0)
        for x, z in whole:
            product = product[0] ^ x, product[1] ^ z
        return product == (0, 0) and any(
            (x, z) == (u, v) != (0, 0) or (x & v ^ z & u).bit_count() & 1
            for x, z in whole
            for u, v in others
        )


WORDS = _Words()
