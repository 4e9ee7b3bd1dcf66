"""The rows of a file: its lines, or its innermost lists, cut into fields."""

import re
from collections.abc import Iterator

from ._latex import IS_LATEX, ROW_END, Latex
from ._text import Comments, FileError, Source, plain_typography, without_line_comment

#: The line on which a row starts, from 1, and its fields, of which there is at least one.
Row = tuple[int, list[str]]

_PLAIN = re.compile(r"[A-Za-z0-9,]*+\n?|(?:e )?(?:-?[0-9]++[ \t,]*+(?<![0-9]))*+(?:-?[0-9]++)?\n?")
# No markup, name or comment is written with these characters alone.
_BEYOND_LISTS = re.compile(r"""[^A-Za-z0-9_,;|"'\[\]{}\s+-]|_\{""")
_TENSOR = re.compile(r"(?<!\\)\\++(?:otimes|\[CircleTimes\])|[⨂⊗]|(?<=[IXYZ]) ?\(x\) ?(?=[IXYZ])")
_CONSTRUCTOR = r"(?<![\w.])(?:\w++\.)?(?:(?:as)?array|[Ll]ist|tuple|(?:frozen)?[Ss]et|PauliList)\("
# A name starts a statement, and a list follows it, so it is never one of a row's fields.
_NAME = re.compile(
    r"""(?:^|(?<=[;(){}\]>]))[\s,]*+(?:"""
    r"(?:[^\W\d][\w.]*+(?:\[\d++\]|\[\[\d++\]\])?(?:: ?(?i:list|tuple)\[[\w\[\], .]{1,60}\])?"
    r"""\s*+(?::?=|<-|->)|(?:(["'])[^"',]{1,60}+\1|\d++)\s*+(?::|->))"""
    r"""\s*+(?=[\[({<]|\\?\s*+$))"""
)
COLOUR = re.compile("\x1b\\[[0-9;]*+m")
_THREE_WORDS = re.compile(r"\b(?:[IXYZ][IXYZ_0-9⊗]++\W++){2}[IXYZ][IXYZ_0-9⊗]")
_BRACKET = re.compile(rf"([\[\](){{}}<>{ROW_END}])")
_CLOSERS = {"[": "]", "(": ")", "{": "}", "<": ">"}
_PUNCTUATION = str.maketrans(dict.fromkeys(",;|&\"'`\x1a", " "))
_DETACHED_SIGN = re.compile(r"(?<!\S)([+-])\s+")
_FLOAT = re.compile(r"\+?[0-9]{1,18}(\.[0-9]*)?([eE][+-]?[0-9]{1,2})?")


class Notation:
    """What a format must say for its rows to be found. This one suits numbers."""

    def prepare(self, line: str) -> str:
        """Rewrite a line before its comments are cut off. A fault raises ``ValueError``."""
        return line

    def join_fields(self, line: str) -> str:
        """Return a line in which no field holds a space or a bracket."""
        return line

    def are_apart(self, first: list[str], later: list[str], nested: bool) -> bool:
        """Say whether two lines between the same brackets are two rows, and not one."""
        return not nested


NUMBERS = Notation()


def rows(source: Source, notation: Notation = NUMBERS) -> Iterator[Row]:
    """Yield the rows from the start, without comments, markup, names, quotes and empty fields."""
    comments = Comments()
    latex = Latex(source)
    lists = _Lists(notation)
    is_plain = _PLAIN.fullmatch
    is_between_rows = True
    for number, line in source.lines():
        try:
            line = notation.prepare(line)
        except ValueError as error:
            raise FileError(source.path, number, str(error)) from None
        if is_between_rows and is_plain(line):
            if fields := line.replace(",", " ").split():
                yield number, fields
            continue
        if source.by_lines:
            yield from _Lists(notation).whole(number, without_line_comment(plain_typography(line)))
            continue
        if comments.open_since or latex.open_since or _BEYOND_LISTS.search(line):
            whole = line if line.isascii() else plain_typography(line)
            line = comments.strip(number, whole)
            if not line.strip() and _THREE_WORDS.search(whole):
                source.commented_out.append(number)
            line = _TENSOR.sub("⊗", line)
            if latex.open_since or IS_LATEX.search(line):
                line = latex.plain(number, line)
            line = _without_code(line)
        yield from lists.feed(number, notation.join_fields(line))
        is_between_rows = not (lists.open or comments.open_since or latex.open_since)
    yield from lists.finish()
    if start := comments.open_since or latex.open_since:
        raise FileError(
            source.path, start, "a comment or a caption begins, and never ends. Close it."
        )
    source.unclosed = [line for _, line in lists.open]


def _without_code(line: str) -> str:
    """Leave only the lists of a line of Python, JSON, GAP, Magma or Mathematica."""
    line = COLOUR.sub("", line).removeprefix("gap>")
    if "(" in line:
        line = re.sub(r"(?<![\w.])(?:\w++\.)?Pauli(?:String)?\(([^(),]*+)\)", r"\1", line)
        line = re.sub(rf"{_CONSTRUCTOR}(?=\[)|\brec(?=\()", "", line)
    if "=" in line or ":" in line or "<-" in line or "->" in line:
        line = _NAME.sub(" ", re.sub(r"dtype=[\w.'<]++", "", line))
    if "*" in line or "@" in line:
        line = re.sub(r"(?<=[\[{])[*@]|[*@](?=[\]}])", "", line)
    return line


class _Lists:
    """Cuts lines into rows between lists, and joins the lines of a list that is one row.

    Attributes:
        open: The closing bracket and the first line of each list that has not ended.
    """

    def __init__(self, notation: Notation) -> None:
        self.open: list[tuple[str, int]] = []
        self._notation = notation
        self._held: list[Row] = []
        self._is_row_per_line = False

    def feed(self, number: int, line: str) -> Iterator[Row]:
        """Yield the rows that a line completes."""
        parts = _BRACKET.split(line)
        fields = fields_of(parts[0])
        has_closed = False
        for index in range(1, len(parts), 2):
            bracket = parts[index]
            if bracket in _CLOSERS:
                if has_closed or self._held:
                    yield from self._end_row(number, fields)
                    fields = []
                    has_closed = False
                self.open.append((_CLOSERS[bracket], number))
                self._is_row_per_line = False
            elif bracket == ROW_END:
                yield from self._end_row(number, fields)
                fields = []
            else:
                if self._held:
                    yield from self._end_row(number, fields)
                    fields = []
                if self.open and self.open[-1][0] == bracket:
                    self.open.pop()
                has_closed = True
            if text := parts[index + 1].strip(", \n"):
                fields += fields_of(text)
        if self.open and not has_closed:
            yield from self._hold(number, fields)
        elif fields:
            yield number, fields

    def whole(self, number: int, line: str) -> Iterator[Row]:
        """Yield the rows of a line that nothing follows."""
        yield from self.feed(number, line)
        yield from self.finish()

    def finish(self) -> Iterator[Row]:
        """Yield the lines that are held, as one row."""
        if self._held:
            yield self._held[0][0], [field for _, fields in self._held for field in fields]
            self._held = []

    def _end_row(self, number: int, fields: list[str]) -> Iterator[Row]:
        if self._held:
            yield from self._hold(number, fields)
            yield from self.finish()
        elif fields:
            yield number, fields

    def _hold(self, number: int, fields: list[str]) -> Iterator[Row]:
        if not fields:
            return
        if self._held:
            start, first = self._held[0]
            # Programs either wrap an inner list, or give each of its items a line.
            nested = len(self.open) > 1 and (self.open[-1][1] == start or len(first) == 1)
            self._is_row_per_line = self._notation.are_apart(first, fields, nested)
        self._held.append((number, fields))
        if self._is_row_per_line:
            yield from self._held
            self._held = []


def fields_of(text: str) -> list[str]:
    """Cut a text without brackets into its fields."""
    text = text.translate(_PUNCTUATION)
    if "+" in text or "-" in text:
        text = _DETACHED_SIGN.sub(r"\1", text)
    fields = text.split()
    if "." in text or "+" in text:
        fields = [_as_integer(field) for field in fields]
    # Excel's note of its separator, a full stop, and the rule under a table's header.
    is_decoration = fields in (["sep="], ["."]) or not "".join(fields).strip("-=+:_")
    return [] if is_decoration else fields


def _as_integer(field: str) -> str:
    """Write a whole number plainly if it was saved as a float, as ``numpy.savetxt`` does."""
    if _FLOAT.fullmatch(field) and not field.isdigit() and float(field).is_integer():
        return str(int(float(field)))
    return field
