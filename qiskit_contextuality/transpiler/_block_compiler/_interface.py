"""What the compiler is allowed and asked, and what it returns."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from qiskit.circuit import Clbit, Qubit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import PassManager


@dataclass(frozen=True)
class Freedoms:
    """What a compiled circuit may do otherwise than the written one.

    Attributes:
        starts_at_zero: Whether it need only be right from the state in which all qubits are 0.
        max_width: The most qubits that it may use, with those that it borrows.
        layout: The physical qubit of each of the circuit's, if that is not ours to choose.
        may_permute: Whether the qubits may end in other places.
        may_mix_bits: Whether the measured bits may be any invertible parities of the written ones.
        may_use_rzz: Whether it may use the device's ``rzz``, if there is one.
    """

    starts_at_zero: bool
    max_width: int
    layout: Sequence[int] | None = None
    may_permute: bool = True
    may_mix_bits: bool = False
    may_use_rzz: bool = False


class Options(NamedTuple):
    """What the caller asks for."""

    level: int
    seed: int
    #: Breaks up other people's gates on more than two qubits.
    unroller: PassManager
    #: Whether the gate of this name is left to Qiskit, since the user has named a method for it in
    #: ``hls_config``, or the target has it as it is.
    is_kept: Callable[[str], bool]
    #: A factor on what a layer of depth costs, in gates.
    depth_price: float = 1.0
    #: A factor on the effort of the level.
    effort: float = 1.0
    #: The compiler gives up if its first attempt has more two-qubit gates than this.
    give_up_above: float = math.inf


class CompiledCircuit(NamedTuple):
    """A circuit on the written one's qubits and any borrowed ones, that needs no routing."""

    dag: DAGCircuit
    #: The best physical qubit for each of the circuit's that has a two-qubit gate.
    places: dict[Qubit, int]
    #: For each qubit that has moved, the name of the wire on which it ends: see ``_routed``.
    ends: dict[Qubit, Qubit]
    #: For each bit that measures a parity, the user's bits that its being 1 flips.
    flips: dict[Clbit, list[Clbit]]


class NoRoomError(Exception):
    """The qubits at hand do not suit this way of building the circuit."""
