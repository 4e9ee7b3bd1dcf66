"""One way to build a circuit, and the table of strategies for our arithmetic gates."""

from dataclasses import dataclass
from typing import NamedTuple

from qiskit.circuit import Qubit

from ...synthesis._internal import Budget, SearchPlan
from .._passes._steps import Step


class ArithmeticStrategy(NamedTuple):
    """How to build a counter, a comparator or a threshold oracle from its definition.

    Attributes:
        name: What it is called.
        gathers_blocks: Whether the definition's diagonal blocks go to parity routing. If not,
            Qiskit's router takes all its gates.
        mirrors: Whether what the gate computes is undone by the very same gates, in reverse.
    """

    name: str
    gathers_blocks: bool
    mirrors: bool


ARITHMETIC_STRATEGIES = (
    # Wins for threshold oracles and for narrow counters.
    ArithmeticStrategy("parity routing, mirrored", gathers_blocks=True, mirrors=True),
    # Wins now and then for adder trees, whose blocks are small.
    ArithmeticStrategy("Qiskit's router, mirrored", gathers_blocks=False, mirrors=True),
    # Wins for wide counters and for some threshold oracles: the qubits need not return.
    ArithmeticStrategy("parity routing, one way", gathers_blocks=True, mirrors=False),
)


@dataclass(frozen=True, eq=False)
class Attempt:
    """All that decides how a circuit is built.

    Attributes:
        steps: The circuit, with its blocks gathered.
        region: The physical qubit of each wire.
        start: The qubit on each wire, before the first block moves them.
        budget: The effort for each distinct block or gate.
        strategy: How to build our arithmetic gates.
        search_plan: A plan for the first search, whose wires are the region's first.
    """

    steps: list[Step]
    region: list[int]
    start: list[Qubit]
    budget: Budget
    strategy: ArithmeticStrategy = ARITHMETIC_STRATEGIES[0]
    search_plan: SearchPlan | None = None
