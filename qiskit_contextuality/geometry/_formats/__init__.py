"""Files in and out, with a module for each format."""

from ._json import decode, encode
from ._reading import read
from ._writing import write

__all__ = ["decode", "encode", "read", "write"]
