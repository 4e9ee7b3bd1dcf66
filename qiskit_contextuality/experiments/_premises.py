"""What each analysis takes on trust from its run's metadata, and a report must therefore prove."""

from fractions import Fraction
from typing import Any

from .._reports import Premise
from ..geometry import Geometry
from ..geometry._internal import system_of
from ._game._rules import GAMES, Bound


def degree_premise(geometry: Geometry, metadata: dict[str, Any]) -> Premise:
    """A search is proven by its own witness, so it needs only the lower bound."""
    return Premise(metadata["lower_bound"], False)


def inequality_premise(geometry: Geometry, metadata: dict[str, Any]) -> Premise:
    """The classical bound is L − 2d."""
    return Premise(metadata["lower_bound"], bool(metadata["proven"]))


def game_premise(geometry: Geometry, metadata: dict[str, Any]) -> Premise:
    """The point–line game loses a question per violated context. The other is searched again."""
    game, stated = metadata["settings"]["game"], Bound.from_metadata(metadata["classical_bound"])
    if game == "point_line":
        lost = (1 - Fraction(stated.value or 0)) * len(system_of(geometry).points)
        if lost.denominator != 1:
            raise ValueError(f"No degree gives {stated.value} as the classical bound.")
        return Premise(int(lost), stated.tight)
    found = GAMES[game].bound(geometry)
    if stated.value is not None and stated[:2] != found[:2]:
        raise ValueError(
            f"The run takes {stated.value} as the classical bound, and it is "
            f"{found.value or 'not known'}."
        )
    return Premise(0, False)
