"""Text for a stream that lacks our mathematical signs, as redirected output on Windows does."""

import codecs
import unicodedata
from typing import TextIO

#: The name of an error handler for encoding, which spells out what the encoding lacks.
SPELL_OUT = "qiskit_contextuality_spell_out"

_SPELLINGS = {
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "≈": "~",
    "±": "+/-",
    "×": "x",
    "·": "*",
    "−": "-",
    "–": "-",
    "—": "-",
    "√": "sqrt",
    "→": "->",
    "⟨": "<",
    "⟩": ">",
    "µ": "u",
}


def _spelling(character: str) -> str:
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    name = unicodedata.name(character, "")
    if name.startswith("GREEK SMALL LETTER "):
        return name.split()[-1].lower()
    # This makes "l" of "ℓ" and "..." of "…". Anything else, such as a user's name, is escaped.
    plain = unicodedata.normalize("NFKC", character)
    return plain.encode("ascii", "backslashreplace").decode()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelling, error.object[error.start : error.end])), error.end


codecs.register_error(SPELL_OUT, _spell_out)


def encodable(text: str, stream: TextIO | None) -> str:
    """Return a text with those signs spelt out that a stream could not write.

    Example:
        >>> import io
        >>> encodable("χ ≤ 4 ± 0.1", io.TextIOWrapper(io.BytesIO(), "cp1252"))
        'chi <= 4 ± 0.1'
    """
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return text.encode(encoding, SPELL_OUT).decode(encoding)
