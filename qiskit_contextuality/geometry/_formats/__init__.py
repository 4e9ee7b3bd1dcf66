"""Files in and out, with a module for each format."""

from ._json import decode, encode, json_lines
from ._names import FORMATS
from ._reading import read
from ._writing import write

__all__ = ["FORMATS", "decode", "encode", "json_lines", "read", "write"]
