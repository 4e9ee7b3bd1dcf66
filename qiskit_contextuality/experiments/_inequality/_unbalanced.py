"""What a broken device could score with the circuits of releases 0.1 and 0.2.

Those circuits negate no observables, so an output that ignores them can satisfy many contexts.
"""

from collections import defaultdict
from collections.abc import Sequence

from ..._metadata import CircuitResult
from ...geometry import Geometry
from .._observables._geometry import observed_qubits
from .._reporting._scores import QuestionScores
from ._metadata import InequalityCircuitMetadata, InequalityRunMetadata


def chi_of_broken_device(
    geometry: Geometry,
    run: InequalityRunMetadata,
    results: Sequence[CircuitResult],
    scores: QuestionScores,
) -> float:
    """Return the largest χ of a device that ignores the circuits, or fails to move its values."""
    num_contexts = geometry.num_contexts
    missing = float(scores.missing[:num_contexts].sum())
    if _failed_moves_could_satisfy_all(geometry, run):
        return num_contexts - 2 * missing
    # A fixed output has one parity for all contexts of one size. This is χ's coefficient of each.
    coefficients: dict[int, float] = defaultdict(float)
    for result, [weight] in zip(results, scores.weights, strict=True):
        metadata: InequalityCircuitMetadata = result["metadata"]
        if "context" in metadata:
            context = metadata["context"]
            sign = geometry.signs[context] * (-1) ** metadata.get("flips", "").count("1")
            shots = sum(result["counts"].values())
            coefficients[len(geometry.contexts[context])] += sign * weight * shots
    # Rounded, so that an error in the last digit cannot lift it over a whole-numbered bound.
    return round(sum(map(abs, coefficients.values())) - missing, 9)


def _failed_moves_could_satisfy_all(geometry: Geometry, run: InequalityRunMetadata) -> bool:
    """Say whether failed moves from the pointer to the stores could have made up every sign.

    They can negate all contexts of one size. If all have the same odd size, so can an assignment,
    and the classical bound allows for that.
    """
    has_stores = len(run["physical_qubits"]) > observed_qubits(geometry) + 1
    sizes = set(map(len, geometry.contexts))
    return has_stores and (len(sizes) > 1 or min(sizes) % 2 == 0)
