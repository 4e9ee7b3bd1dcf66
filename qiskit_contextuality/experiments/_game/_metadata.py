"""The metadata of a game and of its circuits. The keys are part of stored formats."""

from typing import Any, NotRequired, TypedDict

from ..._metadata import RunMetadata
from .._observables._layout import StoredLayout

#: How a player reads values from that player's own bits. Each observable has a pair: the mask of
#: the bits whose parity gives its value, and 1 if that value is to be negated or else 0.
Readout = list[list[int]]


class GameSettings(TypedDict):
    """What a resumed run must share with the run that it continues.

    Attributes:
        game: ``"point_line"`` or ``"line_line"``.
    """

    game: str


class StoredBound(TypedDict):
    """The classical bound on the win rate.

    Attributes:
        value: The bound as a fraction, such as ``"17/18"``, or ``None`` if none is known.
        tight: Whether classical players can reach it.
        note: Where it comes from, or why there is none.
        tables: Alice's and Bob's answers that reach it, if they were searched for.
    """

    value: str | None
    tight: bool
    note: str
    tables: list[Any] | None


class GameRunMetadata(RunMetadata):
    """What ``data.metadata`` holds for a game.

    Attributes:
        settings: The options that decide what is measured.
        classical_bound: The bound that the win rate is compared with.
        barriers_dropped: Whether the provider leaves barriers out, and so may mix the players.
        layout: Where on the device the circuits run.
    """

    settings: GameSettings
    classical_bound: StoredBound
    barriers_dropped: NotRequired[bool]
    layout: NotRequired[StoredLayout]


class GameCircuitMetadata(TypedDict):
    """What a circuit asks, and how its bits are read. Alice has the lower half of them.

    Attributes:
        question: The number of the question.
        alice: How Alice reads the values of her context.
        bob: How Bob reads the value of his point, or those of his context.
    """

    question: int
    alice: Readout
    bob: Readout
