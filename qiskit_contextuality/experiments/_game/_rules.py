"""The questions of each game, when they are won, and what classical players can reach."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from math import prod
from typing import Any, NamedTuple

import numpy as np

from ...classical import classical_bounds
from ...classical._internal import best_line_line_strategy, line_line_questions
from ...geometry import Geometry
from ...geometry._internal import system_of
from .._observables._geometry import degree_bound
from ._metadata import StoredBound


class Question(NamedTuple):
    """What the referee asks. Only the referee knows all of it.

    Attributes:
        point: The point on which the players must agree.
        alice: Alice's context.
        bob: Bob's context, or ``None`` if he gets the point.
    """

    point: int
    alice: int
    bob: int | None

    def asked(self, geometry: Geometry) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """Return the points that each player must give values to."""
        bobs = (self.point,) if self.bob is None else geometry.contexts[self.bob]
        return geometry.contexts[self.alice], bobs

    def places(self, geometry: Geometry) -> list[int]:
        """Return where the point stands in each player's answer."""
        return [points.index(self.point) for points in self.asked(geometry)]

    def is_won(self, geometry: Geometry, alices: list[int], bobs: list[int]) -> bool:
        """Say whether answers of ±1 keep their contexts' signs, and agree on the point."""
        first, second = self.places(geometry)
        return (
            prod(alices) == geometry.signs[self.alice]
            and (self.bob is None or prod(bobs) == geometry.signs[self.bob])
            and alices[first] == bobs[second]
        )


class Bound(NamedTuple):
    """The most that players with a table each can win, if all questions are equally likely.

    Attributes:
        value: The bound, or ``None`` if we have none.
        tight: Whether some tables reach it.
        note: Where it comes from, or why there is none.
        tables: Tables that reach it, if they were searched for.
    """

    value: Fraction | None
    tight: bool
    note: str
    tables: list[Any] | None = None

    @property
    def can_be_beaten(self) -> bool:
        """Whether any win rate would be a violation."""
        return self.value is not None and self.value < 1

    def as_metadata(self) -> StoredBound:
        """Return the bound in plain JSON."""
        value = None if self.value is None else str(self.value)
        return {"value": value, "tight": self.tight, "note": self.note, "tables": self.tables}

    @classmethod
    def from_metadata(cls, stored: StoredBound) -> "Bound":
        """Undo :meth:`as_metadata`."""
        value = None if stored["value"] is None else Fraction(stored["value"])
        return cls(value, stored["tight"], stored["note"], stored.get("tables"))


class Game(NamedTuple):
    """The rules of a game.

    Attributes:
        title: Its name in a sentence.
        questions: Lists a geometry's questions.
        questions_at: The number of questions about a point that lies in so many contexts.
        bound: Gives a geometry's classical bound.
        bob_gets_contexts: Whether Bob's qubits need gates between them, as Alice's do.
    """

    title: str
    questions: Callable[[Geometry], list[Question]]
    questions_at: Callable[[Any], Any]
    bound: Callable[[Geometry], Bound]
    bob_gets_contexts: bool

    def num_questions(self, geometry: Geometry) -> int:
        """Count the questions without listing them."""
        return int(self.questions_at(np.bincount(system_of(geometry).points)).sum())


def _point_line_questions(geometry: Geometry) -> list[Question]:
    return [
        Question(point, index, None)
        for index, context in enumerate(geometry.contexts)
        for point in context
    ]


def _point_line_bound(geometry: Geometry) -> Bound:
    # Bob's table is an assignment, and Alice must differ from it in each context that it violates.
    lower, proven = degree_bound(geometry)
    value = classical_bounds(geometry, lower, proven=proven)["point_line"].value
    source = f"d = {lower} (proven)" if proven else f"d ≥ {lower}, so it may not be tight"
    return Bound(value, proven, f"from {source}")


@lru_cache(maxsize=8)
def _line_line_bound(geometry: Geometry) -> Bound:
    if (best := best_line_line_strategy(geometry)) is None:
        reason = (
            "the geometry is too large to search all pairs of tables, and the bound that follows "
            "from d holds only for players who share one table"
        )
        return Bound(None, False, reason)
    tables = [[list(values) for values in table] for table in (best.first, best.second)]
    if best.value == 1:
        return Bound(best.value, True, "players with a table each can win every time", tables)
    return Bound(best.value, True, "from a search of all pairs of tables", tables)


def _line_line_questions(geometry: Geometry) -> list[Question]:
    return [Question(*each) for each in line_line_questions(geometry)]


GAMES = {
    "point_line": Game(
        title="point–line",
        questions=_point_line_questions,
        questions_at=lambda lines: lines,
        bound=_point_line_bound,
        bob_gets_contexts=False,
    ),
    "line_line": Game(
        title="line–line",
        questions=_line_line_questions,
        questions_at=lambda lines: lines * (lines - 1),
        bound=_line_line_bound,
        bob_gets_contexts=True,
    ),
}
