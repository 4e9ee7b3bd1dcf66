"""Searches on as many qubits as a geometry's rank.

Oracles and diffusions never tell apart two assignments that violate the same contexts. A search
that starts in the uniform state can therefore run on the reduced geometry, with the other points'
qubits as ancillas, and expand its result to all points at the end. The state is exactly the same.
"""

from collections.abc import Iterator

from qiskit.circuit import Gate, Qubit
from qiskit.circuit.library import HGate

from ...geometry import Reduction, reduce_geometry
from ...geometry._internal import system_of
from ...library import DiffusionGate, ThresholdOracleGate, ViolationPhaseGate
from ...library._internal import settings_of
from ...synthesis._internal import Angle
from .._passes._known_states import KnownStates
from .._passes._steps import Step


class ExpandToPoints(Gate):
    """Take a state of the reduced variables, on the first qubits, to that of all points."""

    def __init__(self, reduction: Reduction) -> None:
        super().__init__("expand_to_points", reduction.original.num_points, [])
        self.reduction = reduction


class PhaseSearch(Gate):
    """From all points at 0, a whole search by phases, to be planned as one and then expanded."""

    def __init__(self, reduction: Reduction, betas: list[Angle], phases: list[Angle]) -> None:
        super().__init__("phase_search", reduction.original.num_points, [])
        self.reduction = reduction
        self.betas = betas
        self.phases = phases
        self.rank = reduction.geometry.num_points
        self.parities = tuple(dict.fromkeys(system_of(reduction.geometry).masks))


def with_reduced_searches(steps: list[Step], known: KnownStates, *, whole: bool) -> list[Step]:
    """Rewrite each search. One by phases becomes a single step if it may be planned ``whole``."""
    rewritten: list[Step] = []
    ahead = steps[::-1]
    while ahead:
        queries = list(_queries(ahead)) if _starts_a_search(ahead[-1], known) else []
        if any(isinstance(ahead[place].operation, DiffusionGate) for place in queries):
            taken = _reduced([ahead.pop(place) for place in queries], whole)
        else:
            taken = [ahead.pop()]
        for step in taken:
            known.apply(step.operation, step.qubits)
        rewritten += taken
    return rewritten


def _operands(step: Step) -> tuple[tuple[Qubit, ...], tuple[Qubit, ...]]:
    """Return an oracle's points and its work qubits."""
    size = settings_of(step.operation)[0].num_points
    return step.qubits[:size], step.qubits[size:]


def _starts_a_search(step: Step, known: KnownStates) -> bool:
    if not isinstance(step.operation, ViolationPhaseGate | ThresholdOracleGate):
        return False
    points, work = _operands(step)
    uniform = all(known.get(qubit) == "+" for qubit in points)
    return len(points) > 1 and uniform and all(known.get(qubit) == "0" for qubit in work)


def _queries(ahead: list[Step]) -> Iterator[int]:
    """Yield the places of a search's gates, up to the first other step on any of its qubits."""
    first = ahead[-1]
    points, _ = _operands(first)
    for place in reversed(range(len(ahead))):
        gate, qubits, _ = ahead[place]
        same_oracle = (
            type(gate) is type(first.operation)
            and qubits == first.qubits
            and settings_of(gate)[0] == settings_of(first.operation)[0]
        )
        if same_oracle or (isinstance(gate, DiffusionGate) and set(qubits) == set(points)):
            yield place
        elif not set(qubits).isdisjoint(first.qubits):
            return


def _reduced(search: list[Step], whole: bool) -> list[Step]:
    points, work = _operands(search[0])
    reduction = reduce_geometry(settings_of(search[0].operation)[0])
    variables = points[: reduction.geometry.num_points]
    steps = [Step(HGate(), (qubit,)) for qubit in points]
    gates = [step.operation for step in search]
    alternates = [type(gate) for gate in gates] == [ViolationPhaseGate, DiffusionGate] * (
        len(gates) // 2
    )
    if whole and alternates and len(variables) > 1:
        angles = [gate.params[0] for gate in gates]
        return [*steps, Step(PhaseSearch(reduction, angles[::2], angles[1::2]), points)]
    steps += [Step(HGate(), (qubit,)) for qubit in variables]
    for gate in gates:
        if isinstance(gate, DiffusionGate):
            steps.append(Step(DiffusionGate(len(variables), *gate.params), variables))
        else:
            oracle = type(gate)(reduction.geometry, *settings_of(gate)[1:], *gate.params)
            steps.append(Step(oracle, variables + work))
    return [*steps, Step(ExpandToPoints(reduction), points)]
