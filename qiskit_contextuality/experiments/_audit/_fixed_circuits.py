"""Checks of the inequality and the games, which run a fixed list of circuits equally often."""

from collections import Counter
from collections.abc import Iterator, Mapping

from ..._reports import Remark, ReportedRun, by_job
from .._game._metadata import GameCircuitMetadata, GameRunMetadata, Readout
from .._game._rules import GAMES
from .._inequality._metadata import (
    InequalityCircuitMetadata,
    InequalityRunMetadata,
    is_permuted_stream,
    questions_asked,
    sequence_number,
)
from .._inequality._questions import Questions
from .._inequality._sequences import PermutedStreams, random_stream

# Whole shots of each circuit give at least this part of the shots that were asked for. The worst
# case is 1.5 shots, rounded down to 1.
_LEAST_PART_OF_SHOTS = 0.66


def audit_inequality(run: ReportedRun) -> Iterator[str]:
    """Yield whatever in a test's circuits is not as its settings and its seed give them."""
    metadata: InequalityRunMetadata = run.metadata
    settings = metadata["settings"]
    questions = Questions(run.geometry, settings.get("disturbance", False))
    num_variants = questions.num_variants
    num_sequences = _num_sequences(run, questions)
    shots: Counter[int] = Counter()
    for index, result in enumerate(run.results):
        circuit: InequalityCircuitMetadata = result["metadata"]
        if problem := _circuit_problem(circuit, metadata, questions, num_sequences):
            yield f"Entry {index} {problem}."
        # A circuit of the releases before 0.3 stands for all variants of its context.
        variants = [circuit["variant"]] if "variant" in circuit else range(num_variants)
        for variant in variants:
            number = sequence_number(circuit) * num_variants + variant
            shots[number] += result["shots"] // len(variants)
    yield from _coverage(run, shots, num_sequences * num_variants, "context")
    if "stream" in settings and metadata.get("stop_reason") == "all contexts measured":
        measured = shots.total() * settings["stream"] / len(questions)
        if measured < _LEAST_PART_OF_SHOTS * settings["shots"]:
            yield (
                f"The run set out to ask each question {settings['shots']:,} times, and its shots "
                f"give {measured:,.0f}."
            )


def _num_sequences(run: ReportedRun, questions: Questions) -> int:
    settings = run.metadata["settings"]
    if "stream" not in settings:
        return len(questions)
    first: InequalityCircuitMetadata = run.results[0]["metadata"]
    if is_permuted_stream(first):
        return PermutedStreams(questions, settings["stream"], settings["shots"]).count
    return first.get("random_streams", 0)


def _circuit_problem(
    circuit: InequalityCircuitMetadata,
    run: InequalityRunMetadata,
    questions: Questions,
    num_sequences: int,
) -> str | None:
    number = sequence_number(circuit)
    asked = questions_asked(circuit)
    length = run["settings"].get("stream", 1)
    if number not in range(num_sequences) or len(asked) != length:
        return f"is none of the run's {num_sequences:,} sequences of {length:,} question(s)"
    if length == 1 and (asked != [number] or "random_streams" in circuit):
        return "asks another question than its number says"
    if "random_streams" in circuit:
        if circuit["random_streams"] != num_sequences:
            return "disagrees with the first on the number of streams"
        if asked != random_stream(run["seed"], number, length, len(questions)):
            return "asks other questions than the run's seed draws"
    if circuit.keys() & {"variant", "variants", "flips"}:
        variant = circuit.get("variant", -1)
        if circuit.get("variants") != questions.num_variants or variant < 0:
            return f"is none of the test's {questions.num_variants} variants"
        if circuit.get("flips") != questions.flips(asked, variant):
            return "negates other observables than its variant does"
    return None


def audit_game(run: ReportedRun) -> Iterator[str]:
    """Yield what is missing from a game, and whatever tells a player the other's question."""
    metadata: GameRunMetadata = run.metadata
    questions = GAMES[metadata["settings"]["game"]].questions(run.geometry)
    readouts: dict[tuple[str, tuple[int, ...]], Readout] = {}
    shots: Counter[int] = Counter()
    for index, result in enumerate(run.results):
        circuit: GameCircuitMetadata = result["metadata"]
        shots[circuit["question"]] += result["shots"]
        alice_points, bob_points = questions[circuit["question"]].asked(run.geometry)
        for player, points, readout in (
            ("Alice", alice_points, circuit["alice"]),
            ("Bob", bob_points, circuit["bob"]),
        ):
            if readouts.setdefault((player, points), readout) != readout:
                yield (
                    f"In entry {index}, {player}'s bits are read otherwise than elsewhere for the "
                    "same observables, so the answer depends on the other player's question."
                )
    yield from _coverage(run, shots, len(questions), "question")


def _coverage(
    run: ReportedRun, shots: Mapping[int, int], num_circuits: int, noun: str
) -> Iterator[str]:
    """Compare the shots of each circuit, by its number, with the reason for which the run ended."""
    reason = run.metadata.get("stop_reason")
    num_missing = num_circuits - sum(1 for number in shots if number in range(num_circuits))
    if run.is_unfinished or reason == "max_shots":
        if num_missing:
            yield Remark(
                f"The run is incomplete: {num_missing:,} of its {num_circuits:,} circuits have no "
                "shots, and count at their worst."
            )
        return
    if reason != f"all {noun}s measured":
        yield f"This experiment never stops as {reason!r}."
    elif num_missing:
        yield (
            f"The run stopped as {reason!r}, and {num_missing:,} of its {num_circuits:,} circuits "
            "have no shots."
        )
    fewest = min(shots.values())
    most = max(shots.values())
    if fewest < most:
        finding = f"The circuits have from {fewest:,} to {most:,} shots"
        if run.circuits_confirmed and len(by_job(run.results)) > 1:
            yield Remark(f"{finding}, as when a run is resumed with other shots or limits.")
        elif len({result["shots"] for result in run.results}) > 1:
            yield Remark(f"{finding}. Only a run that was resumed with other shots explains that.")
        else:
            yield f"{finding}, so some are counted twice or lack a run."
