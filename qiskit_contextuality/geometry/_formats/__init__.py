"""Files in and out, with a module for each format.

A file passes through these layers:

1. ``_text`` opens it in its encoding, and gives lines.
2. ``_rows`` cuts lines into rows of fields, whatever their separators, comments or markup. Where
   empty cells and names with spaces matter, ``_cells`` gives a spreadsheet's cells instead.
3. ``_titles`` drops the rows before the data, and ``_detection`` tells the format from those after.
4. A reader, such as ``_paulis`` or ``_edges``, collects the contexts in a ``_builder``.
5. ``_reading`` drives all this. After a fault it tries again without a column of ``_remarks``, and
   then asks ``_advice`` which other formats would work.
"""

from ._json import decode, encode, json_lines
from ._names import FORMATS
from ._reading import read
from ._writing import write

__all__ = ["FORMATS", "decode", "encode", "json_lines", "read", "write"]
