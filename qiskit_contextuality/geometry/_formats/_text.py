"""The lines of a text file, however an editor or a spreadsheet saved it."""

import codecs
import io
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TextIO

from .._limits import MAX_FILE_BYTES, MAX_LINE_CHARACTERS

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ARCHIVES = (b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0", b"%PDF")
# A spreadsheet's error value is no comment: Excel turns -XX into #NAME?, for one.
_COMMENT = re.compile(r"#(?![A-Z/0]{3,8}[!?]|N/A|NV\b|##+[,;\t])|//|%|(?<![\w.])/\*|\(\*(?!\))")
_COMMENT_ENDS = {"/*": "*/", "(*": "*)"}
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_INVISIBLE = "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\xad"
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("“”„‘’«»", '"')
    | {"、": ","}
    | dict.fromkeys("−–—‐", "-")
    | dict.fromkeys(_INVISIBLE, "")
)


class FileError(ValueError):
    """A fault in a file, at a line if it has one."""

    def __init__(self, path: object, line: int | None, reason: str) -> None:
        super().__init__(path, line, reason)

    def __str__(self) -> str:
        path, line, reason = self.args
        return f"{path}: {reason}" if line is None else f"{path}, {place(line)}: {reason}"


def place(line: int) -> str:
    """Name a line of a file. A negative number stands for a column of a table."""
    return f"line {line}" if line > 0 else f"column {-line}"


def named_lines(lines: Iterable[int]) -> str:
    """Name some lines, with runs as ranges."""
    runs: list[list[int]] = []
    for line in sorted(set(lines)):
        if runs and runs[-1][1] == line - 1:
            runs[-1][1] = line
        else:
            runs.append([line, line])
    names = [str(first) if first == last else f"{first} to {last}" for first, last in runs[:10]]
    is_one = len(runs) == 1 and runs[0][0] == runs[0][1]
    return f"line{'' if is_one else 's'} {', '.join(names)}{', …' if runs[10:] else ''}"


class Source:
    """An open file, and what reading it has found that its user should hear of.

    Attributes:
        by_lines: Whether each line stands alone, so that no list, name or markup reaches past it.
        skipped: The text of each line that was left out as a title or a caption.
        warnings: A warning of each kind, about the first place that gave cause for it.
        commented_out: The lines that are all comment, and seem to list a context.
        unclosed: The lines of the brackets that were still open at the end.
        prose_line: The first line that was kept, if it may be a title and cannot hold a context.
        reads_own_columns: Whether the reader has chosen columns, so that none is a remark.
    """

    def __init__(self, path: object, text: TextIO, *, by_lines: bool = False) -> None:
        self.path = path
        self.text = text
        self.by_lines = by_lines
        self.reads_own_columns = False
        self.skipped: dict[int, str] = {}
        self.warnings: dict[str, str] = {}
        self.commented_out: list[int] = []
        self.unclosed: list[int] = []
        self.prose_line = 0

    def fault(self, line: int, reason: object) -> FileError:
        """Return the error for a row. It suggests a comment only where no data would be lost."""
        hint = " If the line is a title, start it with #." if line == self.prose_line else ""
        return FileError(self.path, line, f"{reason}{hint}")

    def again(self) -> "Source":
        """Return the same file for a trial reading, whose findings do not count."""
        return Source(self.path, self.text, by_lines=self.by_lines)

    def head(self) -> str:
        """Return the first few thousand characters."""
        self.text.seek(0)
        return self.text.read(4096)

    def lines(self) -> Iterator[tuple[int, str]]:
        """Yield the lines with their numbers. A very long one comes in pieces of whole lists."""
        self.text.seek(0)
        read = self.text.readline
        limit = MAX_LINE_CHARACTERS
        for number, line in enumerate(iter(partial(read, limit), ""), 1):
            while len(line) == limit and line[-1] != "\n":
                end = max(line.rfind(f"{closer},") for closer in "]})") + 1
                if not end or _COMMENT.search(line):
                    raise FileError(
                        self.path,
                        number,
                        f"it is past the limit of {limit:,} characters. "
                        "Put each context on a line of its own.",
                    )
                yield number, line[:end]
                line = line[end:] + read(end)
            yield number, line


def is_comment(line: str) -> bool:
    """Say whether a line is all comment."""
    start = _COMMENT.match(line.lstrip(' \t"'))
    return start is not None and start[0] not in _COMMENT_ENDS


def without_line_comment(line: str) -> str:
    """Return a line up to any comment that runs to its end."""
    starts = (found.start() for found in _COMMENT.finditer(line) if found[0] not in _COMMENT_ENDS)
    return line[: next(starts, None)]


class Comments:
    """Removes comments from line after line.

    Attributes:
        open_since: The line on which a comment began that has not ended yet, or 0.
    """

    def __init__(self) -> None:
        self.open_since = 0
        self._end = ""

    def strip(self, number: int, line: str) -> str:
        """Return a line without its comments."""
        kept = []
        position = 0
        while True:
            if self.open_since:
                if (end := line.find(self._end, position)) < 0:
                    break
                self.open_since = 0
                position = end + len(self._end)
            start = _COMMENT.search(line, position)
            kept.append(line[position : start and start.start()])
            if start is None or start[0] not in _COMMENT_ENDS:
                break
            self.open_since = number
            self._end = _COMMENT_ENDS[start[0]]
            position = start.end()
        return " ".join(kept)


def quoted(text: str) -> str:
    """Return the start of a user's text, fit to be shown in a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


@contextmanager
def open_text(path: str | os.PathLike[str]) -> Iterator[Source]:
    """Open a file in the encoding that its first bytes show."""
    with open(path, "rb") as stream:
        size = os.fstat(stream.fileno()).st_size
        if size > MAX_FILE_BYTES:
            raise FileError(
                path,
                None,
                f"it has {size:,} bytes, past the limit of {MAX_FILE_BYTES:,}. "
                "Split the geometry into its components.",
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
            yield Source(path, text)


def _encoding(path: object, head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # UTF-16 without a mark shows by the zero byte of each ASCII character.
    even = head[::2].count(0)
    odd = head[1::2].count(0)
    if max(even, odd) > len(head) // 4 and min(even, odd) <= len(head) // 32:
        return "utf-16-le" if odd > even else "utf-16-be"
    if even or odd or head.startswith(_ARCHIVES):
        raise FileError(path, None, "this is no text file. Unpack it, or save it as CSV.")
    return "utf-8-sig"


def plain_typography(line: str) -> str:
    """Replace a word processor's quotes, dashes, spaces and subscripts by plain ones."""
    return unicodedata.normalize("NFKC", _decoded(line)).translate(_TYPOGRAPHY)


def plain_name(cell: str) -> str:
    """Return a cell as its user sees it: without quotes around it, and with plain spaces."""
    if not cell.isascii():
        cell = re.sub(f"[{_INVISIBLE}]", "", unicodedata.normalize("NFC", _decoded(cell)))
    cell = " ".join(cell.split())
    is_quoted = len(cell) > 1 and cell[0] in "'“„‘«" and cell[-1] in "'”“’»"
    return cell[1:-1] if is_quoted else cell


def _decoded(line: str) -> str:
    """Read the bytes that are not UTF-8 as Windows-1252."""
    return _STRAY_BYTE.sub(
        lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), line
    )
