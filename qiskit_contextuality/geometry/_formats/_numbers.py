"""Weights and coefficients as people and programs write them, and the numbering of nodes."""

import re

from ._rows import Notation
from ._text import quoted

_UNSIGNED = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?"
DECIMAL = re.compile(rf"[+-]?{_UNSIGNED}")

_WITH_COMMA = re.compile(r"""["(]?[+−-]?[0-9]++,[0-9]++(?:[eE][+-]?[0-9]++)?[")]?""")
_QUOTED_WITH_COMMA = re.compile(rf'(?<=,) *+(?="){_WITH_COMMA.pattern}(?<=")')
# Without quotes or another separator, every comma is a separator.
_ONLY_COMMAS = re.compile(r'[^";|\s]*+\s*+')
_THOUSANDS = re.compile(r"(?<![0-9])[1-9][0-9]{0,2},[0-9]{3}(?![0-9eE])")
_PERCENTAGE = re.compile(r"""^[^#%/]*[0-9]\s?%["\s,;]*+$""")
_NUMPY_SCALAR = re.compile(r"\bn(?:p|umpy)\.(?:u?int|float|complex)[0-9]*+\(([^()]*+)\)")
_ACCOUNTING = re.compile(rf"""(?<=[\s,;|"])\(({_UNSIGNED})\)(?=["\s,;|]|$)""")


class Weighted(Notation):
    """Rows that end in a weight or a coefficient.

    Args:
        fewest_cells: How many cells a row with a weight has at least. A comma inside one of fewer
            cells, as in "1 2,1", separates fields and is no decimal mark.
    """

    def __init__(self, fewest_cells: int) -> None:
        self._fewest_cells = fewest_cells

    def prepare(self, line: str) -> str:
        """Write the numbers of a line plainly."""
        if "%" in line and _PERCENTAGE.match(line):
            raise ValueError("it ends in a percentage. Write the weight as a plain number.")
        if "," in line and not _ONLY_COMMAS.fullmatch(line):
            line = self._with_decimal_points(line)
        if "(" in line:
            line = _NUMPY_SCALAR.sub(r"\1", line)
        return line

    def join_fields(self, line: str) -> str:
        """Read (1) as -1, as a spreadsheet's accounting format writes it."""
        return _ACCOUNTING.sub(r"-\1", line) if "(" in line else line

    def _with_decimal_points(self, line: str) -> str:
        if '"' in line:
            line = _QUOTED_WITH_COMMA.sub(lambda cell: _with_point(cell[0]), line)
        pieces = re.split(r"([;|\s]++)", line)
        cells = [piece for piece in pieces[::2] if piece]
        numbers = {cell for cell in cells if _WITH_COMMA.fullmatch(cell)}
        # Where commas also separate numbers, as in "1, 2,1", none of them is a decimal mark.
        others_have_commas = any(re.search("[0-9],", cell) for cell in cells if cell not in numbers)
        if not numbers or len(cells) < self._fewest_cells or others_have_commas:
            return line
        # What starts with a pair, as in "1,2 # first", has no weight there.
        if cells[0] in numbers and not all(map(_is_numeric, cells)):
            return line
        return "".join(_with_point(piece) if piece in numbers else piece for piece in pieces)


def _is_numeric(cell: str) -> bool:
    return bool(_WITH_COMMA.fullmatch(cell) or DECIMAL.fullmatch(cell))


def _with_point(number: str) -> str:
    if _THOUSANDS.search(number):
        raise ValueError(
            f"in {quoted(number.strip())}, the comma may mark decimals or thousands. Write the "
            "number without it."
        )
    return number.replace(",", ".")


def as_count(digits: str) -> int:
    """Read a whole number, or enough of a long one to be past every limit."""
    return int(digits) if len(digits) <= 18 else int(digits.lstrip("0")[:18] or 0)
