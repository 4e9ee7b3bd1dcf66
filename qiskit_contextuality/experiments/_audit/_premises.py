"""What each analysis takes on trust from its run's metadata, and a report must therefore prove."""

from fractions import Fraction

from ..._reports import Premise
from ...geometry import Geometry
from .._degree._metadata import SearchRunMetadata
from .._game._metadata import GameRunMetadata
from .._game._rules import GAMES, Bound
from .._inequality._metadata import InequalityRunMetadata


def search_premise(geometry: Geometry, run: SearchRunMetadata) -> Premise:
    """A search is proven by its own witness, so it needs only the lower bound."""
    return Premise(run["lower_bound"], tight=False)


def inequality_premise(geometry: Geometry, run: InequalityRunMetadata) -> Premise:
    """The classical bound is L − 2d."""
    return Premise(run["lower_bound"], tight=bool(run["proven"]))


def game_premise(geometry: Geometry, run: GameRunMetadata) -> Premise:
    """The point–line game loses a question per violated context. The other is searched again."""
    name = run["settings"]["game"]
    stated = Bound.from_metadata(run["classical_bound"])
    if name == "point_line":
        lost = (1 - Fraction(stated.value or 0)) * GAMES[name].num_questions(geometry)
        if lost.denominator != 1:
            raise ValueError(f"No degree gives {stated.value} as the classical bound.")
        return Premise(int(lost), stated.tight)
    found = GAMES[name].bound(geometry)
    if stated.value is not None and (stated.value, stated.tight) != (found.value, found.tight):
        raise ValueError(
            f"The run takes {stated.value} as the classical bound, and it is "
            f"{found.value or 'not known'}."
        )
    return Premise(0, tight=False)
