"""The time that gates take on a device with CZ gates, before they are lowered."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

from qiskit.circuit import QuantumCircuit

#: A gate's name and wires.
Named = tuple[str, Sequence[int]]
# In Hadamards and Z rotations. Any other gate is taken for a rotation about X.
_LETTERS = dict.fromkeys(("p", "u1", "rz", "s", "sdg", "t", "tdg"), "z")
_LETTERS |= {"h": "h", "x": "", "z": ""}


class Clock:
    """Counts the pulses between entanglers, where H cancels H and Z rotations are free.

    Args:
        pulse: The time of a pulse, if an entangler takes 1.
    """

    def __init__(self, pulse: float = 0.5) -> None:
        self._pulse = pulse
        self._times: dict[Hashable, float] = defaultdict(float)
        self._owed: dict[Hashable, str] = defaultdict(str)

    def add(self, name: str, wires: Sequence[Hashable], entanglers: int = 1) -> list[int]:
        """Add a gate, and return the pulses that it brings to each of its first two wires."""
        if len(wires) == 1:
            self._owed[wires[0]] += _LETTERS.get(name, "hzh")
            return []
        pulses = []
        for wire, basis in zip(wires, ("", "h" * (name == "cx")), strict=False):
            before = (self._owed[wire] + basis).replace("hh", "").count("h")
            pulses.append(min(before, 2) + max(entanglers - 1, 0))
            self._times[wire] += self._pulse * pulses[-1]
            self._owed[wire] = basis
        self._times |= dict.fromkeys(wires, entanglers + max(self._times[wire] for wire in wires))
        return pulses

    def after(self, gates: Iterable[Named] = ()) -> float:
        """Add some gates, and return the time at which all wires are done."""
        for gate in gates:
            self.add(*gate)
        return max(self._times.values(), default=0)


def named(circuit: QuantumCircuit) -> list[Named]:
    """Return a circuit as a clock takes it."""
    wire = {qubit: index for index, qubit in enumerate(circuit.qubits)}
    return [(each.name, [wire[qubit] for qubit in each.qubits]) for each in circuit.data]
