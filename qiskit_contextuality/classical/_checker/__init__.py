"""The checker of certificates. It shares no code with the solver, and uses only exact numbers."""

from ._certificate import verify_certificate

__all__ = ["verify_certificate"]
