"""The comparison of the results that a report states with those that come out again."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

from ._experiment_kinds import FormerValue
from ._findings import Correction, Remark, quoted
from ._folder import RESULTS

# Libraries and processors differ in the last digits. Chosen by hand, far below any error bar.
_RELATIVE_TOLERANCE = 1e-6
# The keys that release 0.4 added to the results. A report of release 0.3 lacks these, and no other.
_KEYS_SINCE_0_4 = {
    *("degree_ratio", "degree_ratio_bound", "energy", "energy_bound", "names"),
    *("mean_level", "mean_level_error", "control_mean_level", "control_mean_level_error"),
    *("chance_mean_level", "mean_level_p_value", "mean_level_significant", "mean_level_verdict"),
    *("slots", "qpu_seconds", "estimated_qpu_seconds"),
}
_NUMBER = re.compile(r"\d+(?:[.,]\d+)*")
_ABSENT = object()


class _Difference(NamedTuple):
    """Two values that differ, and their place, such as ``classical_bounds.chi.value``."""

    place: str
    stated: Any
    fresh: Any

    def __str__(self) -> str:
        stated, fresh = (
            "absent" if each is _ABSENT else quoted(each) for each in (self.stated, self.fresh)
        )
        return f"{self.place or 'The whole'} is {stated} in {RESULTS}, and comes out as {fresh}."


def compare_results(stated: Any, fresh: Any) -> Iterator[str]:
    """Describe each difference between a report's results and those that come out again."""
    return map(str, _differences(stated, fresh))


def compare_results_of_0_3(
    stated: Any,
    fresh: Any,
    former_values: Callable[[], Mapping[str, FormerValue]],
    corrections: list[Correction],
) -> Iterator[str]:
    """Do the same for a report of release 0.3, and add to ``corrections`` what has been corrected.

    Every value is still checked. It must be that of this release, or that of release 0.3.
    """
    former_values = cache(former_values)
    for difference in _differences(stated, fresh):
        place, said, found = difference
        if said is _ABSENT and place in _KEYS_SINCE_0_4:
            continue
        former = former_values().get(place)
        if former is not None and _agrees(place, said, former.value):
            corrections.append(Correction(place, said, found, former.reason))
        elif _agrees(place, said, found):
            yield Remark(f"Only the wording differs: {difference}")
        elif former is not None:
            yield f"{difference} Release 0.3 gives {quoted(former.value)}."
        else:
            yield str(difference)


def _agrees(place: str, stated: Any, expected: Any) -> bool:
    """Say whether two values are equal, or are texts that make one claim with the same figures."""
    if (
        place.endswith(("verdict", "note"))
        and isinstance(stated, str)
        and isinstance(expected, str)
    ):
        # The first sentence makes the claim, and the others explain it.
        claims = {text.partition(". ")[0].rstrip(".") for text in (stated, expected)}
        figures = set(_NUMBER.findall(stated))
        return len(claims) == 1 and figures <= set(_NUMBER.findall(expected))
    return not any(_differences(stated, expected))


def _differences(stated: Any, fresh: Any, place: str = "") -> Iterator[_Difference]:
    """Yield each difference between two JSON values."""
    if isinstance(stated, dict) and isinstance(fresh, dict):
        for key in stated | fresh:
            inner = f"{place}.{key}" if place else key
            yield from _differences(stated.get(key, _ABSENT), fresh.get(key, _ABSENT), inner)
    elif isinstance(stated, list) and isinstance(fresh, list) and len(stated) == len(fresh):
        if stated != fresh:
            for index, (one, other) in enumerate(zip(stated, fresh, strict=True)):
                yield from _differences(one, other, f"{place}[{index}]")
    elif isinstance(stated, float) and isinstance(fresh, float):
        if not math.isclose(stated, fresh, rel_tol=_RELATIVE_TOLERANCE):
            yield _Difference(place, stated, fresh)
    elif stated != fresh:
        yield _Difference(place, stated, fresh)
