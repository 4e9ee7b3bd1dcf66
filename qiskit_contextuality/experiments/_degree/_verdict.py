"""The tests that each of a search's two claims must all pass, and the words for their outcome."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...geometry import Geometry
from ._chance import DOUBT, Chance
from ._mean_level import MeanComparison
from ._rounds import Datum, Round, metadata_of, read_rounds, with_shuffled_bits
from ._statistics import PAIRS_FOR_A_SPREAD, Comparison

#: The p-value below which a claim is significant, unless the analysis is given another.
SIGNIFICANCE_LEVEL = 0.01

_EARLIER_RELEASE = (
    "these shots are from an earlier release, whose offsets did not always guard against "
    "uncoupled qubits, and such qubits could have given them. A new run can settle it"
)


class Test(NamedTuple):
    """A one-sided p-value, and what to say if it is too large."""

    p_value: float
    failure: str


class Verdict(NamedTuple):
    """The outcome of a claim's tests. Each must reject, so the p-value is the largest of theirs."""

    p_value: float
    significant: bool
    text: str


class Judge(NamedTuple):
    """Gives the verdicts of one run.

    Attributes:
        geometry: The geometry.
        data: The counts of all circuits.
        seed: The run's seed.
        ran_on: Where the shots come from.
        significance_level: The p-value below which a claim is significant.
    """

    geometry: Geometry
    data: Sequence[Datum]
    seed: int
    ran_on: str
    significance_level: float

    def amplification(self, comparison: Comparison | None, chance: Chance) -> Verdict:
        """Judge whether the search reached the best level more often than it had to."""
        p_value, failure = self._outcome(list(self._tests_of_hits(comparison, chance)))
        if failure is None:
            text = (
                "The search reached the best level significantly more often than its control and "
                f"than chance, on {self.ran_on}. That shows neither entanglement nor an advantage "
                "over classical search."
            )
        else:
            text = (
                f"No significant amplification on {self.ran_on}: {failure}. The witness still "
                "bounds the degree, but chance alone may have found it."
            )
        return Verdict(p_value, failure is None, text)

    def mean_level(self, comparison: MeanComparison | None) -> Verdict:
        """Judge whether the search's shots violate fewer contexts than they had to, on average."""
        p_value, failure = self._outcome(list(self._tests_of_means(comparison)))
        if failure is None:
            text = (
                f"The shots lean to low levels on {self.ran_on}: their mean is significantly below "
                "that of the control and that of chance. That shows no entanglement, no advantage "
                "over classical search, and not the degree."
            )
        else:
            text = f"No significant lean to low levels on {self.ran_on}: {failure}."
        return Verdict(p_value, failure is None, text)

    def _outcome(self, tests: list[Test]) -> tuple[float, str | None]:
        failures = (test.failure for test in tests if test.p_value >= self.significance_level)
        return max(test.p_value for test in tests), next(failures, None)

    @property
    def _gates_surely_act(self) -> bool:
        """A simulator's gates are known to act. A device's are not, and only offsets test them."""
        return "(simulated)" in self.ran_on or "classical simulation" in self.ran_on

    def _tests_of_hits(self, comparison: Comparison | None, chance: Chance) -> Iterator[Test]:
        if comparison is None:
            yield Test(1.0, "no fresh shots ran after the best level was found")
            return
        if not self._gates_surely_act and len(comparison.amplified) < PAIRS_FOR_A_SPREAD:
            yield Test(1.0, "too few encoding offsets ran after the best level was found")
        no_better = "the search reached the best level no more often than {}, within errors"
        yield Test(comparison.p_value_against(comparison.control), no_better.format("its control"))
        p_value = comparison.p_value_against_chance(chance.of(comparison.levels))
        if chance.draws:
            yield Test(min(p_value + DOUBT, 1.0), no_better.format("the upper limit of chance"))
        else:
            yield Test(p_value, no_better.format("chance"))
        if not self._gates_surely_act and not comparison.source.offsets_in_angles:
            shuffled = self._shuffled(comparison.source)[comparison.fresh]
            yield Test(comparison.p_value_against(shuffled), _EARLIER_RELEASE)

    def _tests_of_means(self, comparison: MeanComparison | None) -> Iterator[Test]:
        if comparison is None:
            yield Test(1.0, "no search ran together with its control")
            return
        if not self._gates_surely_act and len(comparison.amplified) < PAIRS_FOR_A_SPREAD:
            yield Test(1.0, "too few encoding offsets ran")
        no_lower = "the mean level is no lower than that of {}, within errors"
        yield Test(comparison.p_value_against(comparison.control), no_lower.format("the control"))
        yield Test(comparison.p_value_against_chance(), no_lower.format("chance"))
        if not self._gates_surely_act and not comparison.source.offsets_in_angles:
            shuffled = self._shuffled(comparison.source)[comparison.source.complete_pairs]
            yield Test(comparison.p_value_against(shuffled), _EARLIER_RELEASE)

    def _shuffled(self, finished: Round) -> NDArray[np.int64]:
        """Return the search's histograms as they would be if the measured bits were independent."""
        # The last two numbers keep this stream apart from the run's others.
        rng = np.random.default_rng([self.seed, 0, 4])
        own = [each for each in self.data if metadata_of(each)["round"] == finished.index]
        own.sort(key=lambda each: (metadata_of(each)["pair"], metadata_of(each)["control"]))
        [shuffled] = read_rounds(self.geometry, [with_shuffled_bits(each, rng) for each in own])
        return shuffled.amplified
