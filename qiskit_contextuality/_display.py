"""Labelled rows as aligned text for a terminal, and as a table for a notebook.

Rows may hold users' text, such as the names of nodes. It stays text in both forms.
"""

import textwrap
from collections.abc import Iterable
from html import escape

#: Lines for a person to read, each a label and its text. The text may have several lines.
Rows = list[tuple[str, str]]

# Room for the longest label, "Each of these bounds", and a space.
_LABEL_WIDTH = 21
# Jupyter typesets what stands between dollar signs, except under these two classes.
_NO_MATH = "tex2jax_ignore mathjax_ignore"
_CELL_STYLE = "text-align: left; vertical-align: top; white-space: pre-line"


def printable(text: str) -> str:
    """Return text with its control characters, line ends included, written as escapes."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)


def as_text(rows: Iterable[tuple[str, str]], width: int = 100) -> str:
    """Return the rows in two columns, wrapped to ``width`` characters.

    Example:
        >>> print(as_text([("Degree", "1"), ("Violated contexts", "XX YY ZZ")]))
        Degree               1
        Violated contexts    XX YY ZZ
    """
    lines = []
    for label, text in rows:
        margin = printable(label)
        for paragraph in text.split("\n"):
            for line in textwrap.wrap(
                printable(paragraph), width - _LABEL_WIDTH, break_on_hyphens=False
            ):
                lines.append(f"{margin:<{_LABEL_WIDTH - 1}} {line}")
                margin = ""
    return "\n".join(lines)


def as_html(title: str, rows: Iterable[tuple[str, str]]) -> str:
    """Return the rows as an HTML table under a title, for a ``_repr_html_`` method."""
    lines = [
        f'<table class="{_NO_MATH}">',
        f'<caption style="{_CELL_STYLE}; caption-side: top"><b>{escape(title)}</b></caption>',
    ]
    for label, text in rows:
        lines.append(
            f'<tr><th style="{_CELL_STYLE}">{escape(label)}</th>'
            f'<td style="{_CELL_STYLE}">{escape(text)}</td></tr>'
        )
    return "\n".join([*lines, "</table>"])
