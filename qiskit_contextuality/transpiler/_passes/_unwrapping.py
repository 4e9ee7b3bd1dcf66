"""Opening the gates that hide diagonal work, or gates of ours."""

from collections.abc import Callable, Iterable, Iterator

from qiskit.circuit import Gate, Instruction, Operation, Qubit
from qiskit.circuit import library as standard
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.synthesis import SuzukiTrotter

from ._diagonal_gates import evolved_terms, is_phase, is_standard
from ._steps import Step, as_dag, steps_of, steps_on

# Qiskit's gates whose definitions are mostly diagonal.
_OPENED = (standard.GraphStateGate, standard.QFTGate)


def unwrapped(steps: Iterable[Step], is_kept: Callable[[str], bool]) -> Iterator[Step]:
    """Open what ``to_gate`` and ``to_instruction`` have wrapped, and some of Qiskit's gates."""
    for step in steps:
        gate = step.operation
        if blocks := getattr(gate, "blocks", ()):
            dags = (circuit_to_dag(block) for block in blocks)
            opened = (as_dag(unwrapped(steps_of(dag), is_kept), dag) for dag in dags)
            yield step._replace(operation=gate.replace_blocks(map(dag_to_circuit, opened)))
        elif _is_wrapper(gate) and not is_kept(gate.name) and gate.definition is not None:
            yield from unwrapped(steps_on(gate.definition, step.qubits, step.clbits), is_kept)
        else:
            yield step


def _is_wrapper(gate: Operation) -> bool:
    if type(gate) in (Gate, Instruction, *_OPENED):
        return True
    if is_standard(gate) or not isinstance(gate, standard.PauliEvolutionGate) or is_phase(gate):
        return False
    # The definition is the user's own product formula, term by term.
    joint_terms = [letters for letters, _, _ in evolved_terms(gate) if len(letters) > 1]
    has_diagonal_work = any(not letters.strip("Z01") for letters in joint_terms)
    return not joint_terms or (has_diagonal_work and isinstance(gate.synthesis, SuzukiTrotter))


def with_toffolis_as_ccz(steps: list[Step], is_kept: Callable[[str], bool]) -> list[Step]:
    """Write each Toffoli as a ``ccz`` between Hadamards, and cancel Hadamards that then meet."""
    if is_kept("ccx") or not any(step.operation.name == "ccx" for step in steps):
        return steps
    rewritten = []
    # The qubits with a Hadamard that has not been written yet, since the next gate may cancel it.
    waiting: dict[Qubit, None] = {}

    def add_hadamard(qubit: Qubit) -> None:
        if qubit in waiting:
            del waiting[qubit]
        else:
            waiting[qubit] = None

    def add(step: Step) -> None:
        for qubit in step.qubits:
            if qubit in waiting:
                del waiting[qubit]
                rewritten.append(Step(standard.HGate(), (qubit,)))
        rewritten.append(step)

    for step in steps:
        name = step.operation.name if is_standard(step.operation) else None
        if name == "h":
            add_hadamard(step.qubits[0])
        elif name == "ccx":
            add_hadamard(step.qubits[-1])
            add(Step(standard.CCZGate(), step.qubits))
            add_hadamard(step.qubits[-1])
        else:
            add(step)
    return rewritten + [Step(standard.HGate(), (qubit,)) for qubit in waiting]
