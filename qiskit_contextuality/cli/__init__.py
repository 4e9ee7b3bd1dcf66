"""The command line. It parses arguments and prints, and loads the rest only when it must."""

from ._main import main

__all__ = ["main"]
