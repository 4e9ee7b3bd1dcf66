"""The most that a round may ask for."""

# Three days on a device, at 250 µs a shot.
MAX_SHOTS_A_ROUND = 10**9
MAX_CIRCUITS_A_ROUND = 100_000


def check_round(circuits: int, shots: int) -> None:
    """Refuse a round of so many circuits, and shots in all, before any is built."""
    if shots > MAX_SHOTS_A_ROUND:
        raise ValueError(
            f"A round would take {shots:,} shots, and the limit is {MAX_SHOTS_A_ROUND:,}, which "
            "is days of QPU time. Lower shots."
        )
    if circuits > MAX_CIRCUITS_A_ROUND:
        raise ValueError(
            f"A round would take {circuits:,} circuits, and the limit is "
            f"{MAX_CIRCUITS_A_ROUND:,}. Lower shots, or raise max_executions."
        )
