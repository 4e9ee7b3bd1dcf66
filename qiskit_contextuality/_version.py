"""The version, where any module can read it without importing the rest."""

__version__ = "0.4.0"
