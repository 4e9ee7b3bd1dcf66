"""The evidence for bounds that were stated without it."""

from contextlib import closing, suppress
from typing import Any, NamedTuple

from ..geometry import Geometry
from ._bracket import Bracket
from ._strategy import Strategy
from ._workers import Workers

# Several times what an experiment gives the solver, so that a busy machine finds the proof again.
_SECONDS = 30


class Evidence(NamedTuple):
    """An assignment, which bounds the degree from above, and the certificate of a lower bound."""

    assignment: tuple[int, ...]
    certificate: dict[str, Any]


class _FoundError(Exception):
    """Ends the solver's work."""


def evidence_for(geometry: Geometry, lower: int, *, tight: bool) -> Evidence:
    """Solve until ``lower`` is proven, and also met if it is ``tight``, or else time is up."""
    bracket = Bracket(geometry)

    def stop_when_found() -> None:
        if bracket.lower >= lower and not tight:
            raise _FoundError

    with closing(Workers(None, _SECONDS)) as workers, suppress(_FoundError):
        Strategy(bracket, workers, seed=0, target=-1, report=stop_when_found).run()
    return Evidence(bracket.assignment(), bracket.certificate())
