"""The faults of a compiled QAOA circuit, as signs on the rotations of the circuit as written.

Such a circuit is Clifford gates and rotations. A Pauli fault passes through the former as another
Pauli operator. So all that it does is to negate the later rotations that it anticommutes with, and
to flip some results. One pass from the end of the circuit to its start finds that *effect* for an X
and for a Z on each qubit, as Stim's error analysis does for detectors (Gidney, arXiv:2103.02202).

The effects also tell which rotation is which. One that would flip the result of a variable is that
variable's mixer. Any other is the term on the variables whose mixers it would negate.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from qiskit.circuit import CircuitInstruction, QuantumCircuit
from qiskit.transpiler import Target

from ..._gf2 import bits_of, unpack_rows
from ._light_cones import FaultSigns
from ._noise import Noise, Rates, draw_faults
from ._reading import AROUND_CZ, MisfitError, is_quarter_turn

#: The value for every free angle of a circuit whose faults are to be read. A thousand times this
#: is still far from a quarter turn, so each rotation splits clearly into itself and Clifford gates.
PROBE_ANGLE = 1e-4


class QaoaFaults:
    """Draws the faults of a device's circuit. They are the same for any angles.

    An effect is a bit mask. Its bits stand for the result of each variable, then for the mixers by
    layer and variable, and then for the oracles' rotations by layer and term.

    Args:
        circuit: The compiled and scheduled circuit, with its free angles at :data:`PROBE_ANGLE`.
        target: The device's calibration.
        bit_flips: For each measured bit, the variables that it flips, as a bit mask.
        terms: The distinct Z products of the oracle, as bit masks of the variables.
        layers: The number of layers.

    Raises:
        MisfitError: If the circuit is not QAOA on those terms, in gates that can be read.
    """

    def __init__(
        self,
        circuit: QuantumCircuit,
        target: Target,
        bit_flips: Sequence[int],
        terms: Sequence[int],
        layers: int,
    ) -> None:
        self._term_indices = {term: index for index, term in enumerate(terms)}
        self._layers = layers
        self._num_variables = len(bit_flips)
        self._first_oracle_bit = (1 + layers) * self._num_variables
        # These describe the place that the backward pass has reached.
        self._effect_of_x = [0] * circuit.num_qubits
        self._effect_of_z = [0] * circuit.num_qubits
        self._mixers_before = [layers] * self._num_variables
        self._rates_by_effect: dict[int, float] = defaultdict(float)

        noise = Noise(target)
        for instruction, qubits in reversed(list(_operations(circuit))):
            if instruction.name == "measure":
                flips = bit_flips[circuit.find_bit(instruction.clbits[0]).index]
                self._effect_of_x[qubits[0]] ^= flips
                self._rates_by_effect[flips] += _rate_of(noise.of_readout(qubits[0]))
            elif instruction.name == "delay":
                delay = instruction.operation
                self._add_faults(qubits, noise.of_delay(qubits[0], delay.duration, delay.unit))
            else:
                self._add_faults(qubits, noise.of_gate(instruction.name, qubits))
                self._step_back(instruction.name, qubits, instruction.params)

    def _add_faults(self, qubits: tuple[int, ...], rates: Rates) -> None:
        effects_by_qubit = []
        for qubit in qubits:
            x = self._effect_of_x[qubit]
            z = self._effect_of_z[qubit]
            effects_by_qubit.append((0, x, x ^ z, z))
        for paulis, rate in rates.items():
            effect = 0
            for effects, pauli in zip(effects_by_qubit, paulis, strict=True):
                effect ^= effects[pauli]
            self._rates_by_effect[effect] += rate

    def _step_back(self, name: str, qubits: tuple[int, ...], params: Sequence[float] = ()) -> None:
        """Turn the effects of faults just after a gate into those of faults just before it."""
        of_x = self._effect_of_x
        of_z = self._effect_of_z
        qubit = qubits[0]
        if name == "rz":
            if not is_quarter_turn(params[0]):
                of_x[qubit] ^= 1 << self._bit_of_rotation(of_z[qubit])
            if round(params[0] / (math.pi / 2)) % 2:
                of_x[qubit] ^= of_z[qubit]
        elif name == "s":
            of_x[qubit] ^= of_z[qubit]
        elif name == "sx":
            of_z[qubit] ^= of_x[qubit]
        elif name == "h":
            of_x[qubit], of_z[qubit] = of_z[qubit], of_x[qubit]
        elif name in AROUND_CZ:
            before, after = AROUND_CZ[name]
            for gate, side in reversed(after):
                self._step_back(gate, (qubits[side],))
            of_x[qubit] ^= of_z[qubits[1]]
            of_x[qubits[1]] ^= of_z[qubit]
            for gate, side in reversed(before):
                self._step_back(gate, (qubits[side],))
        elif name != "x":
            raise MisfitError(f"The circuit has a {name!r} gate.")

    def _bit_of_rotation(self, effect_of_axis: int) -> int:
        """Return the bit that stands for a rotation, given the effect of a fault along its axis."""
        size = self._num_variables
        all_variables = (1 << size) - 1
        if flipped := effect_of_axis & all_variables:
            variable, *others = bits_of(flipped)
            if others or not self._mixers_before[variable]:
                raise MisfitError("The circuit has an X rotation that is no mixer.")
            self._mixers_before[variable] -= 1
            return (1 + self._mixers_before[variable]) * size + variable
        term = (effect_of_axis >> self._layers * size) & all_variables
        if term not in self._term_indices:
            raise MisfitError("The circuit has a Z rotation that is no term.")
        layer = self._mixers_before[next(bits_of(term))]
        return self._first_oracle_bit + layer * len(self._term_indices) + self._term_indices[term]

    def draw(self, draws: int, rng: np.random.Generator, *, evenly: bool = False) -> FaultSigns:
        """Return the signs of so many shots. ``evenly`` is as for :func:`draw_faults`."""
        effects = list(self._rates_by_effect)
        rates = np.fromiter(self._rates_by_effect.values(), float)
        faults, struck_draws = draw_faults(rates, draws, rng, evenly=evenly)
        negated = [0] * draws
        for draw, fault in zip(struck_draws.tolist(), faults.tolist(), strict=True):
            negated[draw] ^= effects[fault]
        num_bits = self._first_oracle_bit + self._layers * len(self._term_indices)
        signs = 1 - 2 * unpack_rows(negated, num_bits).astype(np.int8)
        results, mixers, oracles = np.split(signs, [self._num_variables, self._first_oracle_bit], 1)
        return FaultSigns(
            oracles.reshape(draws, self._layers, len(self._term_indices)),
            mixers.reshape(draws, self._layers, self._num_variables),
            results,
        )


def _operations(circuit: QuantumCircuit) -> Iterator[tuple[CircuitInstruction, tuple[int, ...]]]:
    """Yield the instructions that can err. Relaxation spares a qubit that still waits in |0⟩."""
    index = {qubit: position for position, qubit in enumerate(circuit.qubits)}
    started: set[int] = set()
    for instruction in circuit.data:
        qubits = tuple(index[qubit] for qubit in instruction.qubits)
        if instruction.name not in ("delay", "barrier"):
            started.update(qubits)
        if instruction.name != "barrier" and qubits[0] in started:
            yield instruction, qubits


def _rate_of(error: float) -> float:
    """Return the rate at which an odd number of flips has this chance."""
    return -math.log(max(1 - 2 * error, 1e-9)) / 2
