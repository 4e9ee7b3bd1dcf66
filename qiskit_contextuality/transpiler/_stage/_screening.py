"""Deciding early that a circuit has nothing to gain, so that it costs little time."""

from collections import Counter

from qiskit.circuit import Qubit
from qiskit.dagcircuit import DAGCircuit

from .._block_compiler._builder import FEWEST_TO_ROUTE
from .._passes._blocks import is_block
from .._passes._diagonal_gates import DIAGONAL_NAMES, STANDARD_NAMES
from .._passes._steps import Step

# The standard gates on several qubits that can start a block with no ladder around them.
_BLOCK_STARTERS = frozenset(
    ("cz", "cp", "cu1", "crz", "cs", "csdg", "rzz", "ccz", "mcphase", "ccx", "ecr")
)
# Blocks must hold this share of the circuit's two-qubit work. Chosen by hand.
_LEAST_SHARE_IN_BLOCKS = 0.4
# A block on fewer qubits, such as a lone Toffoli, leaves little to gain. Chosen by hand.
_FEWEST_QUBITS = 4


def may_hold_blocks(dag: DAGCircuit) -> bool:
    """Rule out most circuits at a glance: they have no diagonal gate, ladder or custom gate."""
    names = set(dag.count_ops(recurse=False)) - {"barrier", "unitary"}
    if not STANDARD_NAMES.issuperset(names) or not _BLOCK_STARTERS.isdisjoint(names):
        return True
    # A ladder repeats a CX, with only diagonal gates on its control in between.
    others_on = Counter[Qubit]()
    at_last_cx: dict[tuple[Qubit, ...], int] = {}
    for node in dag.op_nodes(include_directives=False) if "cx" in names else ():
        name = node.name
        if name == "cx":
            control = node.qargs[0]
            if at_last_cx.get(node.qargs) == others_on[control]:
                return True
            at_last_cx[node.qargs] = others_on[control]
        elif name not in DIAGONAL_NAMES and (name not in ("u", "u3") or node.params[0] != 0):
            others_on.update(node.qargs)
    return False


def has_enough_in_blocks(steps: list[Step]) -> bool:
    """Say whether large enough blocks hold enough of the work for parity routing to pay."""
    in_blocks = 0
    elsewhere = 0
    for step in steps:
        if not step.joins_qubits:
            continue
        size = len(step.operation.parities) if is_block(step) else len(step.qubits) - 1
        if is_block(step) and size >= FEWEST_TO_ROUTE and len(step.qubits) >= _FEWEST_QUBITS:
            in_blocks += size
        else:
            elsewhere += size
    share_needed = _LEAST_SHARE_IN_BLOCKS * (in_blocks + elsewhere)
    return in_blocks > FEWEST_TO_ROUTE and in_blocks >= share_needed


def fewest_gates(steps: list[Step]) -> int:
    """Return a lower bound on the gates of any network: one for each parity.

    A block that follows Hadamards gets one parity for each of its qubits for nothing.
    """
    sizes = [len(step.operation.parities) for step in steps if is_block(step)]
    return max(sum(sizes) - max((len(step.qubits) for step in steps), default=0), 0)
