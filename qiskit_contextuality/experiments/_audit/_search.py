"""Checks of a search's rounds, of its pairs of circuits, and of its reason to stop."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from ..._metadata import CircuitResult
from ..._reports import Remark, ReportedRun, by_job
from ...schedules._internal import possible_levels
from .._degree._mean_level import mean_comparison
from .._degree._metadata import SearchCircuitMetadata, SearchRunMetadata
from .._degree._rounds import read_rounds
from .._degree._verdict import SIGNIFICANCE_LEVEL

# The keys of a circuit's metadata that differ between the pairs of one round.
_KEYS_OF_A_PAIR = {"pair", "offset", "point_flips", "variation"}


def audit_search(run: ReportedRun) -> Iterator[str]:
    """Yield whatever in a search's circuits and stop reason is not as a run leaves it."""
    rounds: dict[int, list[CircuitResult]] = defaultdict(list)
    for result in run.results:
        rounds[result["metadata"]["round"]].append(result)
    if sorted(rounds) != list(range(len(rounds))):
        yield f"The rounds are numbered {sorted(rounds)}, and a run leaves no gap from 0 on."
    for number, results in sorted(rounds.items()):
        for finding in _round_findings(results):
            # This keeps a remark a remark.
            yield type(finding)(f"Round {number} {finding}")
    last: SearchCircuitMetadata = rounds[max(rounds)][0]["metadata"]
    if not run.is_unfinished and (problem := _stop_problem(run, len(rounds), last["purpose"])):
        yield f"The run stopped as {run.metadata['stop_reason']!r}, but {problem}."


def _round_findings(results: Sequence[CircuitResult]) -> Iterator[str]:
    circuits: list[SearchCircuitMetadata] = [result["metadata"] for result in results]
    seen = Counter((each["pair"], each["control"]) for each in circuits)
    if repeated := sorted({pair for (pair, _), count in seen.items() if count > 1}):
        yield f"counts circuits twice, in the pairs {repeated}."
        return
    if len({result["shots"] for result in results}) > 1:
        yield "has circuits with unequal shots."
    plans = [_without(each, {"control", *_KEYS_OF_A_PAIR}) for each in circuits]
    if any(plan != plans[0] for plan in plans):
        yield "has circuits of different searches."

    present = sorted({each["pair"] for each in circuits})
    pairs_by_job = []
    for job in by_job(results).values():
        pairs: dict[int, list[SearchCircuitMetadata]] = defaultdict(list)
        for result in job:
            pairs[result["metadata"]["pair"]].append(result["metadata"])
        pairs_by_job.append(sorted(pairs))
        for number, pair in pairs.items():
            if problem := _pair_problem(pair, is_only_pair=present == [0]):
                yield f"has a pair, number {number}, {problem}."
    # Releases before 0.4 did not note how many pairs they planned.
    planned = circuits[0].get("pairs", present[-1] + 1)
    yield from _gaps(pairs_by_job, planned)


def _pair_problem(pair: list[SearchCircuitMetadata], *, is_only_pair: bool) -> str | None:
    if len(pair) != 2:
        return "whose search and control are not both in its job"
    first, second = pair
    ignored = {"control"}
    # On a noiseless simulator, a lone control may be a cheaper circuit, with bits of its own.
    if is_only_pair and first.get("offsets") != "angles":
        ignored |= {"offset", "point_flips"}
    if _without(first, ignored) != _without(second, ignored):
        return "whose control differs from its search"
    # The two take turns to run first. Releases before 0.3 lack the key "offsets".
    if "offsets" in first and first["control"] != (first["pair"] % 2 == 1):
        return "whose search and control have changed places"
    return None


def _gaps(pairs_by_job: list[list[int]], planned: int) -> Iterator[str]:
    """Tell the pairs that were dropped from those of a lost job, which leaves a whole range out."""
    present = {pair for pairs in pairs_by_job for pair in pairs}
    if min(present) < 0 or max(present) >= planned:
        yield f"has more than the {planned} pairs that it planned."
    elif any(pairs[-1] - pairs[0] + 1 != len(pairs) for pairs in pairs_by_job):
        yield f"has gaps between the pairs of one job: it has only {sorted(present)}."
    elif len(present) < planned:
        yield Remark(
            f"has {len(present)} of at least {planned} pairs, as when one of its jobs is lost."
        )


def _without(metadata: SearchCircuitMetadata, keys: set[str]) -> dict[str, object]:
    return {key: value for key, value in metadata.items() if key not in keys}


def _stop_problem(run: ReportedRun, num_rounds: int, last_purpose: str) -> str | None:
    """Return what contradicts the stop reason of a run that reached its end, if anything does."""
    metadata: SearchRunMetadata = run.metadata
    reason = metadata["stop_reason"]
    is_pinned = metadata["settings"]["pinned"] is not None
    if is_pinned != (reason == "pinned round"):
        return "its round is pinned" if is_pinned else "no round is pinned"
    if is_pinned:
        return None if num_rounds == 1 else f"it has {num_rounds} rounds"
    bounds = f"its best level is {run.fields['degree']} and its bound {run.fields['lower_bound']}"
    if run.fields["proven"] != (reason == "proven"):
        return bounds
    is_qaoa = metadata["settings"]["method"] == "qaoa"
    match reason:
        case "proven":
            return None
        case "no lower level found" | "no improvement":
            # QAOA rules out no level, and the other methods never give up for lack of progress.
            fits = is_qaoa if reason == "no improvement" else not is_qaoa or _none_is_lower(run)
            return None if fits else "its method cannot conclude that"
        case "max_rounds":
            limit = run.options.get("max_rounds", 0)
            return None if num_rounds >= limit else f"it has {num_rounds} of {limit} rounds"
        case "max_shots":
            has_limit = "max_shots" in run.options or not run.options
            return None if has_limit else "it had no such limit"
        case "mean level measured" | "no signal":
            if not is_qaoa:
                return "only QAOA stops for its mean level"
            if reason == "mean level measured" and last_purpose != "sample":
                return "it did not set out to measure the mean level"
            p_value = _stopping_p_value(run)
            fits = (p_value < SIGNIFICANCE_LEVEL) == (reason == "mean level measured")
            return None if fits else f"its mean level has p = {p_value:.2g}"
    return "a search never stops for that reason"


def _stopping_p_value(run: ReportedRun) -> float:
    """Return the mean level's p-value as the run saw it. The verdict makes further demands."""
    means = mean_comparison(read_rounds(run.geometry, run.results))
    if means is None:
        return 1.0
    return max(means.p_value_against(means.control), means.p_value_against_chance())


def _none_is_lower(run: ReportedRun) -> bool:
    """Say whether the geometry alone rules out every level from the bound to the best one."""
    possible = possible_levels(run.geometry, run.fields["lower_bound"])
    return not possible[: run.fields["degree"]].any()
