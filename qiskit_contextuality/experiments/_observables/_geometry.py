"""Whether a geometry has anything to test, and the degree that its classical bounds rest on."""

from functools import lru_cache

from ..._gf2 import solve
from ...classical import solve_degree
from ...geometry import Geometry
from ...geometry._internal import system_of

# How long an experiment waits for the classical solver, in seconds, chosen by hand.
_SOLVER_SECONDS = 5


def observed_qubits(geometry: Geometry) -> int:
    """Return the number of qubits that a geometry's observables act on."""
    if geometry.labels is None:
        raise ValueError(
            "The geometry has no Pauli labels, so there are no observables to measure. Build it "
            "with Geometry.from_paulis, or read it from a file of Pauli words."
        )
    return len(geometry.labels[0])


def check_contextual(geometry: Geometry) -> None:
    """Refuse a geometry on which no result could be beyond a classical model."""
    if solve(system_of(geometry).masks, [sign < 0 for sign in geometry.signs]) is not None:
        raise ValueError(
            "The geometry is not contextual: one assignment satisfies all its contexts, so a "
            "classical model gets a perfect score too, and there is nothing to test."
        )


@lru_cache(maxsize=8)
def degree_bound(geometry: Geometry) -> tuple[int, bool]:
    """Return a proven lower bound on the degree, and whether it is the degree."""
    solution = solve_degree(geometry, time_limit=_SOLVER_SECONDS, seed=0)
    return solution.lower, solution.proven
