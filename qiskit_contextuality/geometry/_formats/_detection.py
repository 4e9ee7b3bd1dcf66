"""Telling a file's format from its first rows."""

import re
from collections import Counter
from contextlib import suppress
from itertools import islice

from ._dimacs import CLAUSE, HEADER, uncommented
from ._edge_lists import is_dimacs_graph, is_marked_as_edges, is_rudy
from ._edges import says_signed
from ._json import is_our_json
from ._numbers import DECIMAL
from ._operator import has_indices_and_coefficients, has_words_and_coefficients
from ._text import FileError, Source
from ._titles import NUMBER, ROWS_TO_INSPECT
from ._words import GAP, WORDS, as_word


def detect(source: Source) -> str:
    """Return the format that a file most probably has. ``"edges"`` stands for any list of edges."""
    if is_our_json(source.head()):
        return "json"
    if is_dimacs_graph(source):
        return "edges"
    kinds = _kinds_of_rows(source)
    if kinds["clause"]:
        return "dimacs"
    if 2 * kinds["words"] > kinds.total():
        return "paulis"
    # A number that these notations refuse, such as 50%, only shows that the file is not theirs.
    with suppress(FileError):
        if is_rudy(source):
            return "edges"
        if has_words_and_coefficients(source):
            return "operator"
        if is_marked_as_edges(source):
            return "edges"
        if kinds["edge"] > kinds["bits"] + kinds["numbers"] and says_signed(source):
            return "edges"
        if kinds["edge"] + kinds["numbers"] and has_indices_and_coefficients(source):
            return "operator"
    if kinds["word"] >= 3 and kinds["word"] > kinds["words"] + kinds["some words"]:
        return "observables"
    votes = {
        "paulis": kinds["word"] + kinds["words"] + kinds["some words"],
        "hypergraph": kinds["edge"] + kinds["numbers"],
        "gram": kinds["bits"],
        "dimacs": kinds["unfinished clause"],
    }
    return max(votes, key=votes.__getitem__)


def _kinds_of_rows(source: Source) -> Counter[str]:
    # Comments of any length may precede a DIMACS file's first clause.
    head = islice(uncommented(source.again(), WORDS), ROWS_TO_INSPECT)
    return Counter(_kind(fields) for _, fields in head)


def _kind(fields: list[str]) -> str:
    line = " ".join(fields)
    if HEADER.fullmatch(line) or (CLAUSE.fullmatch(line) and fields[-1] == "0"):
        return "clause"
    if CLAUSE.fullmatch(line):
        return "unfinished clause"
    if all(map(DECIMAL.fullmatch, fields)):
        if not re.search("[2-9]", line):
            return "bits"
        is_edge = len(fields) == 3 and all(map(NUMBER.fullmatch, fields[:2]))
        return "edge" if is_edge else "numbers"
    words = sum(as_word(field) is not None for field in fields)
    if words == len(fields) == 1 and GAP not in line:
        return "word"
    if words == len(fields) >= 3:
        return "words"
    return "some words" if words else "other"
