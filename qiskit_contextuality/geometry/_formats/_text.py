"""The rows of a text file, however an editor or a spreadsheet saved it."""

import codecs
import io
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple, TextIO

from .._limits import MAX_FILE_BYTES, MAX_LINE_CHARACTERS

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ARCHIVES = (b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0", b"%PDF")
_PLAIN = re.compile(r"[A-Za-z0-9,]*\n?")
# A spreadsheet's error value is no comment: Excel turns -XX into #NAME?, for one.
_COMMENT = re.compile(r"#(?![A-Z/0]{3,8}[!?]|N/A|NV\b|##+[,;\t])|//|%")
_BETWEEN_BRACKETS = re.compile(r"[)\]}]\s*[,;]?\s*[(\[{]")
_FLOAT = re.compile(r"\+?[0-9]{1,18}(\.[0-9]*)?([eE][+-]?[0-9]{1,2})?")
_PUNCTUATION = str.maketrans(dict.fromkeys(",;|\"'`()[]{}\x1a", " "))
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("“”„‘’«»、", " ")
    | dict.fromkeys("−–—‐", "-")
    | dict.fromkeys("\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\xad", "")
)


class Row(NamedTuple):
    """The fields of one line that has any, with the line's number from 1."""

    line: int
    fields: list[str]


class FileError(ValueError):
    """A fault in a file, at a line if it has one."""

    def __init__(self, path: object, line: int | None, reason: str) -> None:
        super().__init__(path, line, reason)

    def __str__(self) -> str:
        path, line, reason = self.args
        return f"{path}: {reason}" if line is None else f"{path}, line {line}: {reason}"


def quoted(text: str) -> str:
    """Return the start of a user's text, fit to be shown in a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


@contextmanager
def open_text(path: str | os.PathLike[str]) -> Iterator[TextIO]:
    """Open a file in the encoding that its first bytes show."""
    with open(path, "rb") as stream:
        size = os.fstat(stream.fileno()).st_size
        if size > MAX_FILE_BYTES:
            raise FileError(
                path,
                None,
                f"it has {size:,} bytes, past the limit of {MAX_FILE_BYTES:,}. "
                "Split the geometry into its components, or keep part of it.",
            )
        # A pipe is read whole, since the format is told from a first pass.
        source = stream if stream.seekable() else io.BytesIO(stream.read(MAX_FILE_BYTES + 1))
        if source.seek(0, os.SEEK_END) > MAX_FILE_BYTES:
            raise FileError(path, None, f"it goes on past the limit of {MAX_FILE_BYTES:,} bytes.")
        source.seek(0)
        encoding = _encoding(path, source.read(256))
        source.seek(0)
        errors = "surrogateescape" if encoding == "utf-8-sig" else "replace"
        with io.TextIOWrapper(source, encoding, errors) as text:
            yield text


def _encoding(path: object, head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 and min(even, odd) <= len(head) // 32:
        return "utf-16-le" if odd > even else "utf-16-be"
    if even or odd or head.startswith(_ARCHIVES):
        raise FileError(path, None, "this is no text file. Unpack it, or save it as CSV.")
    return "utf-8-sig"


def rows(path: object, text: TextIO) -> Iterator[Row]:
    """Yield the rows from the start, without comments, quotes, brackets and empty fields."""
    text.seek(0)
    for number, line in enumerate(iter(lambda: text.readline(MAX_LINE_CHARACTERS), ""), 1):
        if len(line) == MAX_LINE_CHARACTERS:
            raise FileError(
                path,
                number,
                f"it is past the limit of {MAX_LINE_CHARACTERS:,} characters. "
                "Put each context on a line of its own.",
            )
        if _PLAIN.fullmatch(line):
            if fields := line.replace(",", " ").split():
                yield Row(number, fields)
        else:
            for group in _BETWEEN_BRACKETS.split(_without_comment(line)):
                if fields := _fields(group):
                    yield Row(number, fields)


def _without_comment(line: str) -> str:
    if not line.isascii():
        # Bytes that are not UTF-8 can only matter as Windows' spaces, quotes and dashes.
        line = re.sub(
            "[\udc80-\udcff]",
            lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"),
            line,
        )
        line = unicodedata.normalize("NFKC", line).translate(_TYPOGRAPHY)
    return _COMMENT.split(line, maxsplit=1)[0]


def _fields(text: str) -> list[str]:
    fields = re.sub(r"(?<!\S)([+-])\s+", r"\1", text.translate(_PUNCTUATION)).split()
    if "." in text or "+" in text:
        fields = [_as_integer(field) for field in fields]
    # Excel's note of its separator, and the rule under a table's header.
    is_decoration = fields == ["sep="] or not "".join(fields).strip("-=+:_")
    return [] if is_decoration else fields


def _as_integer(field: str) -> str:
    """Write a whole number plainly if it was saved as a float, as ``numpy.savetxt`` does."""
    if _FLOAT.fullmatch(field) and not field.isdigit() and float(field).is_integer():
        return str(int(float(field)))
    return field
