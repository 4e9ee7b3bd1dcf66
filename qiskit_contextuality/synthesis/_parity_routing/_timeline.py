"""The one estimate of the pulses and the time that gates will take, before they are lowered.

The model is a device with CZ gates. Z rotations and Paulis are free. Every other one-qubit gate
is written in Hadamards and Z rotations, and two Hadamards in a row cancel. Each Hadamard that is
left between two entanglers is one pulse, and no more than two are ever needed.

For example ``cx(0, 1) rz(1) cx(0, 1)`` is ``h(1) cz h(1) rz(1) h(1) cz h(1)``. Wire 1 takes one
pulse before the first CZ and two between them, so with pulses of half an entangler it lasts 3.5.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence

from qiskit.circuit import QuantumCircuit

#: A gate's name and wires.
NamedGate = tuple[str, Sequence[int]]

# Each one-qubit gate as a word in "h" and "z". Any other is taken for a rotation about X.
_WORDS = dict.fromkeys(("p", "u1", "rz", "s", "sdg", "t", "tdg"), "z")
_WORDS |= {"h": "h", "x": "", "z": ""}
_ENTANGLERS = {"cx": 1, "cz": 1, "ecr": 1, "swap": 3, "rccx": 3}
# Any one-qubit gate takes two pulses at most.
_MOST_PULSES = 2
# A SWAP next to another gate on the same pair shares this many entanglers with it.
_SHARED_WITH_SWAP = 2


def entanglers_of(name: str, num_qubits: int) -> int:
    """Return the entanglers of a gate: exactly for common ones, and roughly for wide ones."""
    # The formula is right for a rotation on two qubits, which takes 2, and close for a Toffoli.
    return _ENTANGLERS.get(name) or 2 * (num_qubits - 1) ** 2


class Timeline:
    """Follows gates as they are added, each as early as its wires allow.

    Args:
        pulse_time: The time of a pulse, if an entangler takes 1. On IBM's Heron devices they
            take about 32 and 68 ns.
        has_rzz: Whether ``rzz`` is one entangler, and not two.

    Attributes:
        pulses: The pulses on each wire.
        entanglers: The entanglers on each tuple of wires.
    """

    def __init__(self, pulse_time: float = 0.5, *, has_rzz: bool = False) -> None:
        self.pulses: Counter = Counter()
        self.entanglers: Counter[tuple] = Counter()
        self.pulse_time = pulse_time
        self._has_rzz = has_rzz
        self._times: dict[Hashable, float] = defaultdict(float)
        # On each wire, the word since its last entangler, and that gate.
        self._words: dict[Hashable, str] = defaultdict(str)
        self._last: dict[Hashable, tuple[str, tuple]] = {}

    @property
    def num_entanglers(self) -> int:
        """The number of entanglers so far."""
        return self.entanglers.total()

    @property
    def duration(self) -> float:
        """The time at which all wires are done."""
        return max(self._times.values(), default=0)

    def add(self, name: str, wires: Sequence[Hashable], count: int | None = None) -> list[int]:
        """Add a gate, and return the pulses that it brings to each of its first two wires.

        ``count`` is the number of its entanglers, where the name does not tell.
        """
        if len(wires) == 1:
            self._words[wires[0]] += _WORDS.get(name, "hzh")
            return []
        gate = (name, tuple(wires))
        count = self._count(name, wires, count)
        inside = count - 1 if count > 1 else 0
        pulses = []
        for wire, basis in ((wires[0], ""), (wires[1], "h" if name == "cx" else "")):
            hadamards = (self._words[wire] + basis).replace("hh", "").count("h")
            pulses.append(min(hadamards, _MOST_PULSES) + inside)
            self.pulses[wire] += pulses[-1]
            self._times[wire] += self.pulse_time * pulses[-1]
            self._words[wire] = basis
            self._last[wire] = gate
        end = count + max(map(self._times.__getitem__, wires))
        for wire in wires:
            self._times[wire] = end
        self.entanglers[gate[1]] += count
        return pulses

    def extend(self, gates: Iterable[NamedGate]) -> "Timeline":
        """Add some gates."""
        for name, wires in gates:
            self.add(name, wires)
        return self

    def _count(self, name: str, wires: Sequence[Hashable], count: int | None) -> int:
        if count is None:
            count = 1 if name == "rzz" and self._has_rzz else entanglers_of(name, len(wires))
        before = self._last.get(wires[0])
        if before and "swap" in (name, before[0]) and before is self._last.get(wires[1]):
            return count - _SHARED_WITH_SWAP
        return count


def named_gates(circuit: QuantumCircuit) -> list[NamedGate]:
    """Return a circuit as a timeline takes it."""
    wire = {qubit: index for index, qubit in enumerate(circuit.qubits)}
    return [(each.name, [wire[qubit] for qubit in each.qubits]) for each in circuit.data]
