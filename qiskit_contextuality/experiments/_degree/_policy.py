"""What every policy answers. A policy plans a search's rounds, from the evidence so far."""

from typing import NamedTuple, Protocol

import numpy as np

from ._evidence import Evidence
from ._rounds import Plan


class ExpectedRun(NamedTuple):
    """How a run will probably go.

    Attributes:
        last: The plan of its last round.
        rounds: The number of its rounds, as a mean.
    """

    last: Plan
    rounds: float


class Policy(Protocol):
    """Plans rounds. It keeps no state of the run, so that a resumed run goes on in the same way."""

    @property
    def largest_round(self) -> int | None:
        """The most amplified shots that any of its plans asks for, if one asks."""

    def first_plan(self, evidence: Evidence, *, only: bool) -> Plan:
        """Return the first round. ``only`` says that no other will follow."""

    def next_plan(
        self, evidence: Evidence, rounds_left: int, rng: np.random.Generator
    ) -> Plan | None:
        """Return the round after those of the evidence, or ``None`` to stop."""

    def conclusion(self, evidence: Evidence) -> str | None:
        """Say why the search may end, as a ``stop_reason``, if it may."""

    def expected_run(self, blind: Evidence, informed: Evidence) -> ExpectedRun:
        """Foresee a run. The evidence that is ``informed`` has the true share of each level."""
