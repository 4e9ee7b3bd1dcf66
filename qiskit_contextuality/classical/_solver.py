"""The classical solver's entry point and its result."""

import math
import operator
import time
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._display import Rows, as_html
from ..geometry import Geometry
from ..geometry._internal import (
    assignment_rows,
    checked_geometry,
    contents_of,
    degree_row,
    objective_summary,
)
from ._bracket import Bracket
from ._strategy import Strategy
from ._workers import Workers

# Often enough for a person to see that the solver is alive.
_SECONDS_BETWEEN_REPORTS = 1.0


@dataclass(frozen=True)
class DegreeResult:
    """Bounds on a geometry's degree d, each with its evidence.

    Attributes:
        lower: No assignment violates fewer contexts.
        upper: The number that ``assignment`` violates.
        assignment: ±1 per point.
        certificate: The proof of ``lower`` in plain JSON types, for :func:`verify_certificate`.
        stopped: Why the solver returned: ``"proven"``, ``"target"``, ``"time_limit"`` or
            ``"interrupt"``.
        seconds: How long it took, any compiling included.
    """

    lower: int
    upper: int
    assignment: tuple[int, ...] = field(repr=False)
    certificate: dict[str, Any] = field(repr=False, hash=False)
    stopped: str
    seconds: float = field(repr=False, compare=False)

    @property
    def proven(self) -> bool:
        """Whether the bounds meet, so that both are d."""
        return self.lower == self.upper

    def _repr_html_(self) -> str:
        run = ("Run", f"classical, {self.seconds:.1f} s; stop: {self.stopped}")
        rows = [degree_row(self.lower, self.upper), *vars(self).get("_details", []), run]
        return as_html("Bounds on the degree", rows)


def _with_details(result: DegreeResult, geometry: Geometry) -> DegreeResult:
    """Let a result show its witness by the geometry's names, without holding the geometry."""
    contents = contents_of(geometry)
    violated = geometry.violated_contexts(result.assignment)
    details: Rows = objective_summary(contents, result.lower, result.upper)[1]
    details += assignment_rows(contents, result.assignment, violated, "")
    # It is no field, so that dataclasses.asdict gives the result and nothing else.
    vars(result)["_details"] = details
    return result


def solve_degree(
    geometry: Geometry,
    *,
    time_limit: float | None = 60.0,
    seed: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int, float], None] | None = None,
    target: int | None = None,
) -> DegreeResult:
    """Bound the degree of contextuality from both sides, until the bounds meet.

    At the time limit, or on Ctrl-C, it returns the best so far.

    Args:
        geometry: Any instance of Max-Lin-2.
        time_limit: In seconds, or ``None`` for no limit. A step that cannot be cut short may run
            over, by some seconds on the largest geometries. Compiling kernels on this machine, as
            on the first call after installing, does not count.
        seed: The same seed gives the same result, unless the time limit cuts a step short.
        executor: Where the heuristics and enumeration run, such as a Dask client's
            ``get_executor()``. The default is a thread per core. If it fails, those take over with
            a warning.
        progress: Called with the lower bound, the upper bound and the seconds so far, when a
            bound has moved and about once a second.
        target: Stop as soon as an assignment violates no more contexts than this.

    Returns:
        Both bounds, with a witness for the upper and a certificate for the lower.

    Raises:
        TypeError: If ``geometry`` is no ``Geometry``.
        ValueError: If the time limit is not positive, the seed or the target is negative, or the
            executor is none.

    Example:
        >>> from qiskit_contextuality import geometries
        >>> solve_degree(geometries.eloily())
        DegreeResult(lower=9, upper=9, stopped='proven')
    """
    checked_geometry(geometry)
    if time_limit is not None and not time_limit > 0:
        raise ValueError(f"The time limit is a positive number of seconds, not {time_limit}.")
    for name, value in (("seed", seed), ("target", target)):
        if value is not None and operator.index(value) < 0:
            raise ValueError(f"The {name} is a whole number from 0, not {value}.")
    if executor is not None and not isinstance(executor, Executor):
        raise ValueError(
            f"{executor!r} is no concurrent.futures.Executor. "
            "For a Dask client, pass client.get_executor()."
        )
    if seed is None:
        seed = int(np.random.default_rng().integers(2**63))

    bracket = Bracket(geometry)
    reporter = _Reporter(bracket, progress)
    stopped = "time_limit"
    with closing(Workers(executor, math.inf if time_limit is None else time_limit)) as workers:
        try:
            Strategy(bracket, workers, seed, -1 if target is None else target, reporter).run()
            reporter()
        except KeyboardInterrupt:
            stopped = "interrupt"

    assignment = bracket.assignment()
    certificate = bracket.certificate()
    lower = certificate["lower"]
    upper = geometry.num_violated(assignment)
    if stopped != "interrupt" and target is not None and upper <= target:
        stopped = "target"
    if lower == upper:
        stopped = "proven"
    result = DegreeResult(lower, upper, assignment, certificate, stopped, reporter.seconds)
    return _with_details(result, geometry)


class _Reporter:
    """Passes the bounds on to the caller when they have moved, and else once a second."""

    def __init__(
        self, bracket: Bracket, progress: Callable[[int, int, float], None] | None
    ) -> None:
        self._bracket = bracket
        self._progress = progress
        self._start = time.monotonic()
        self._last_bounds: tuple[int, int] | None = None
        self._last_seconds = 0.0

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._start

    def __call__(self) -> None:
        bounds = (self._bracket.lower, self._bracket.upper)
        seconds = self.seconds
        is_due = seconds >= self._last_seconds + _SECONDS_BETWEEN_REPORTS
        if self._progress is not None and (is_due or bounds != self._last_bounds):
            self._last_bounds = bounds
            self._last_seconds = seconds
            self._progress(*bounds, seconds)
