"""What a check of a report has found."""

import reprlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple

from ._rows import Rows, Summary

# The most differences that one step lists, chosen by hand to fit a screen.
_MOST_DIFFERENCES = 20
# The most characters of a value that a message quotes. A verdict fits.
_LONGEST_QUOTATION = 400


class Correction(NamedTuple):
    """A value that release 0.3 reported, as it would, and that this release gives otherwise."""

    key: str
    stated: Any
    corrected: Any
    reason: str


class Remark(str):
    """A finding that a referee should know of, but that an honest run can cause."""


@dataclass
class Findings:
    """What a check of a report has found.

    Attributes:
        summary: The results as they come out again, or ``None`` if they could not be worked out.
        simulated: Whether the shots were simulated, or ``None`` if that is not known.
        heading: What the report is about.
        origin: Where its results come from.
        passed: The checks that passed, each as a label and a sentence.
        differences: What is not as the report says, in the same form.
        corrections: The values of an earlier release that this one corrects.
        remarks: What is unusual, but contradicts nothing.
        unchecked: What no check covers.
    """

    summary: Summary | None = None
    simulated: bool | None = None
    heading: Rows = field(default_factory=list)
    origin: Rows = field(default_factory=list)
    passed: Rows = field(default_factory=list)
    differences: Rows = field(default_factory=list)
    corrections: list[Correction] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)

    @contextmanager
    def step(self, label: str) -> Iterator[None]:
        """Note as a difference whatever a malformed report makes the block raise."""
        try:
            yield
        except ValueError as error:
            self.differences.append((label, str(error)))
        except Exception as error:
            self.differences.append((label, f"This part is malformed ({quoted(error)})."))

    def record(self, label: str, findings: Iterable[str], if_none: str) -> None:
        """Note a step's findings, each a difference unless it is a :class:`Remark`."""
        with self.step(label):
            differences = []
            for finding in findings:
                if isinstance(finding, Remark):
                    self.remarks.append(finding)
                else:
                    differences.append(finding)
            self.differences += [(label, text) for text in islice(differences, _MOST_DIFFERENCES)]
            if (more := len(differences) - _MOST_DIFFERENCES) > 0:
                self.differences.append((label, f"There are {more:,} more differences."))
            if not differences:
                self.passed.append((label, if_none))


def quoted(value: Any) -> str:
    """Return a value's ``repr``, shortened if it is long."""
    shortener = reprlib.Repr()
    shortener.maxstring = shortener.maxother = _LONGEST_QUOTATION
    return shortener.repr(value)
