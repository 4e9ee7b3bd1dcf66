"""What a search stores with its run, and with each of its circuits.

All of it is plain JSON, and the keys are part of the stored formats. A key is optional where an
earlier release lacked it, or where only some circuits have it.
"""

from typing import Literal, NotRequired, TypedDict

from ..._metadata import RunMetadata

#: What a round is for.
#:
#: - ``"search"``: to find a lower level.
#: - ``"fallback"``: the same with a random number of queries, after a search has missed.
#: - ``"refine"``: to learn the share of the best level, before a long search aims at it.
#: - ``"tune"``: to search with other angles in each pair of circuits.
#: - ``"confirm"``: to measure the amplification of the best level on fresh shots.
#: - ``"sample"``: to measure the mean level, where the best level is too rare to count.
#: - ``"pinned"``: the single round that the user named.
Purpose = Literal["search", "fallback", "refine", "tune", "confirm", "sample", "pinned"]


class MethodMetadata(TypedDict):
    """The keys that tell a round's method. Each method stores one of them.

    Attributes:
        method: ``"qaoa"``, for that method.
        threshold: The highest level that Grover's oracle marks, or ``None`` for quasi-Grover.
    """

    method: NotRequired[str]
    threshold: NotRequired[int | None]


class PlanMetadata(MethodMetadata):
    """The search that a round runs.

    Attributes:
        purpose: What the round is for.
        target: The level that it aims at, if it has one.
        betas: The oracle's angle in each query.
        phases: The mixer's angle in each query.
        depth_price: The factor on the compiler's price of depth, unless it is 1.
        predicted_mean: In a round that samples, the mean level that was predicted for it.
    """

    purpose: Purpose
    target: int | None
    betas: list[float]
    phases: list[float]
    depth_price: NotRequired[float]
    predicted_mean: NotRequired[float]


class SearchCircuitMetadata(PlanMetadata):
    """What a circuit's ``metadata`` holds. A round is pairs of a search and its control.

    Attributes:
        round: The round's number, from 0.
        pairs: The number of pairs that the round was planned with.
        pair: This pair's number within the round, from 0.
        control: Whether this circuit is its pair's control.
        offset: The measured bits that come out flipped, as a hexadecimal bit mask.
        offsets: Where the offset enters the circuit. It is in the ``"angles"``, or only before the
            ``"measurements"`` on a noiseless simulator.
        point_flips: For each measured bit, the points that it flips, as a hexadecimal bit mask.
        variation: In a tuning round, this pair's change of the angles: of the height and the slope
            of log β, and then of those of the phases' logarithm.
        fidelity: The estimated chance that nothing errs in the circuit.
        predicted: The share of the search's shots that the blind model put at each level.
    """

    round: int
    pairs: NotRequired[int]
    pair: int
    control: bool
    offset: str
    offsets: NotRequired[Literal["angles", "measurements"]]
    point_flips: list[str]
    variation: NotRequired[list[float]]
    fidelity: float
    predicted: list[float]


class SearchSettings(TypedDict):
    """What a resumed search must share with its checkpoint.

    Attributes:
        method: The name of the method, or ``None`` until one is chosen.
        pinned: The single round that the user named, if there is one.
    """

    method: str | None
    pinned: PlanMetadata | None


class SearchRunMetadata(RunMetadata):
    """What ``data.metadata`` holds for a search.

    Attributes:
        lower_bound: A proven lower bound on the degree, found without trying an assignment.
        settings: What a resumed run must share.
        method: The name of the method.
        method_reason: Why the run has that method.
    """

    lower_bound: int
    settings: SearchSettings
    method: NotRequired[str]
    method_reason: NotRequired[str]
