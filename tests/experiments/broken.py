"""Samplers that stand for devices on which nothing quantum happens. None may earn a verdict.

Each takes any circuit, with mid-circuit measurements and resets, and has no backend of its own.
"""

import uuid
from functools import cache

import numpy as np
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.primitives import BaseSamplerV2, BitArray, DataBin, PrimitiveResult, SamplerPubResult
from qiskit.primitives.containers.sampler_pub import SamplerPub
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import PauliList
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator

_STANDARD = get_standard_gate_name_mapping()


class _Done:
    def __init__(self, result):
        self._id, self._result = uuid.uuid4().hex, result

    def job_id(self):
        return self._id

    def status(self):
        return "DONE"

    def cancel(self):
        return False

    def result(self):
        return self._result


class BrokenDevice(BaseSamplerV2):
    def __init__(self, seed=0):
        self.rng = np.random.default_rng(seed)

    def bits(self, circuit, shots):
        """Return the classical bits of a bound circuit, with a row for each shot."""
        raise NotImplementedError

    def run(self, pubs, *, shots=None):
        return _Done(PrimitiveResult([self._sample(SamplerPub.coerce(p, shots)) for p in pubs]))

    def _sample(self, pub):
        circuit = pub.circuit
        bits = np.zeros((*pub.shape, pub.shots, circuit.num_clbits), dtype=bool)
        for index in np.ndindex(pub.shape):
            bound = pub.parameter_values.bind(circuit, index) if circuit.parameters else circuit
            bits[index] = self.bits(bound, pub.shots)
        registers = {
            register.name: BitArray.from_bool_array(
                bits[..., [circuit.find_bit(bit).index for bit in register]], order="little"
            )
            for register in circuit.cregs
        }
        metadata = {"shots": pub.shots, "circuit_metadata": circuit.metadata}
        return SamplerPubResult(DataBin(**registers, shape=pub.shape), metadata)


class Stuck(BrokenDevice):
    """Gives the same bits in every shot: a repeating ``pattern``, or else one drawn by the seed."""

    def __init__(self, seed=0, pattern=None):
        super().__init__(seed)
        self._pattern = self.rng.random(61) < 0.5 if pattern is None else np.array(pattern, bool)

    def bits(self, circuit, shots):
        return np.tile(np.resize(self._pattern, circuit.num_clbits), (shots, 1))


class Dead(BrokenDevice):
    """Has lost all coherence, so every bit is a fair coin."""

    def bits(self, circuit, shots):
        return self.rng.random((shots, circuit.num_clbits)) < 0.5


class Biased(BrokenDevice):
    """Sets each bit with a chance of its own: ``ones``, repeating, or else drawn by the seed."""

    def __init__(self, seed=0, ones=None):
        super().__init__(seed)
        self._ones = self.rng.beta(0.5, 0.5, 61) if ones is None else np.array(ones, float)

    def bits(self, circuit, shots):
        ones = np.resize(self._ones, circuit.num_clbits)
        return self.rng.random((shots, circuit.num_clbits)) < ones


class Uncoupled(BrokenDevice):
    """Runs whatever acts on one qubit perfectly, and skips whatever acts on several."""

    def bits(self, circuit, shots):
        bits = np.zeros((shots, circuit.num_clbits), dtype=bool)
        # A qubit is a basis state, which is its own in each shot, and the gates applied since.
        values, gates = {}, {}
        for step in circuit.data:
            name = step.name
            if len(step.qubits) != 1 or name in ("delay", "barrier"):
                continue
            [qubit] = step.qubits
            if name.startswith("reset"):
                values[qubit], gates[qubit] = 0, _IDENTITY
            elif name.startswith("measure"):
                ones = np.abs(gates.get(qubit, _IDENTITY)[1]) ** 2
                outcomes = self.rng.random(shots) < ones[values.get(qubit, 0)]
                bits[:, circuit.find_bit(step.clbits[0]).index] = outcomes
                values[qubit], gates[qubit] = outcomes.astype(int), _IDENTITY
            else:
                matrix = _fixed(name) if not step.params and name in _STANDARD else step.matrix
                gates[qubit] = matrix @ gates.get(qubit, _IDENTITY)
        return bits


_IDENTITY = np.eye(2)


@cache
def _fixed(name):
    return _STANDARD[name].to_matrix()


#: Each is built from a seed.
BROKEN = {"stuck": Stuck, "uncoupled": Uncoupled, "dead": Dead, "biased": Biased}


def questions_in(geometry, metadata):
    """The points of each question of an inequality's circuit, worked out without the product."""
    contexts = [list(context) for context in geometry.contexts]
    repeats = [[each[j], *each[: j + 1]] for each in contexts for j in range(1, len(each))]
    numbers = metadata.get("questions", [metadata.get("context")])
    return [(contexts + repeats)[number] for number in numbers]


def as_read_out(values, metadata):
    """The bits of an inequality's circuit whose measurements gave these values, True for -1."""
    bits = values ^ np.array([flip == "1" for flip in reversed(metadata["flips"])])
    return np.bitwise_xor.accumulate(bits, axis=1) if metadata.get("chained") else bits


@cache
def _optimal_tables(geometry):
    """Every assignment that violates the fewest contexts, by brute force, and which those are."""
    points = range(geometry.num_points)
    tables = np.arange(2**geometry.num_points)[:, None] >> np.array(points) & 1
    incidence = np.array([[point in context for point in points] for context in geometry.contexts])
    violated = (tables @ incidence.T + (np.array(geometry.signs) < 0)) % 2
    optimal = violated.sum(axis=1) == violated.sum(axis=1).min()
    return tables[optimal].astype(bool), violated[optimal]


class WithMemory(BrokenDevice):
    """A classical device for the inequality, on a small geometry. It never looks ahead.

    It holds an optimal table of ±1, and shows the entry that is measured. Then it may change the
    entries that anticommute with that one, so it disturbs nothing, and every repeat agrees. It uses
    this freedom to move its violated contexts to where it does not expect to be asked.
    """

    def __init__(self, geometry, seed=0):
        super().__init__(seed)
        self.geometry = geometry
        self._tables, self._violated = _optimal_tables(geometry)
        words = PauliList(list(geometry.labels))
        # For each point, a number that two tables share if one may turn into the other.
        self._classes = [
            np.unique(self._tables[:, words.commutes(word)], axis=0, return_inverse=True)[1].ravel()
            for word in words
        ]

    def first_tables(self, shots):
        return self.rng.integers(len(self._tables), size=shots)

    def safety(self, point, last_measured):
        """How safe it seems to violate each context, or None to keep the table."""
        raise NotImplementedError

    def bits(self, circuit, shots):
        points = np.concatenate(questions_in(self.geometry, circuit.metadata))
        held, shown = self.first_tables(shots), []
        last_measured = np.full(self.geometry.num_points, -len(points))
        for time, point in enumerate(points):
            shown.append(self._tables[held, point])
            last_measured[point] = time
            if (safety := self.safety(point, last_measured)) is not None:
                classes, order = self._classes[point], np.argsort(self._violated @ safety)
                safest = np.zeros(classes.max() + 1, dtype=int)
                # Where an index recurs, the last assignment stays.
                safest[classes[order]] = order
                held = safest[classes[held]]
        return as_read_out(np.transpose(shown), circuit.metadata)


class HidesInThePast(WithMemory):
    """Violates the contexts that were measured last, which a permutation would not ask soon."""

    def safety(self, point, last_measured):
        return last_measured[np.array(self.geometry.contexts)].min(axis=1)


class FollowsTheOrder(WithMemory):
    """Violates contexts that depend on the last point alone, so that all its shots act alike."""

    def __init__(self, geometry, seed=0):
        super().__init__(geometry, seed)
        self._liking = self.rng.random((geometry.num_points, geometry.num_contexts))

    def safety(self, point, last_measured):
        return self._liking[point]


class Drifting(WithMemory):
    """Keeps one table for all shots of a circuit, and draws another for the next circuit."""

    def first_tables(self, shots):
        return np.full(shots, self.rng.integers(len(self._tables)))

    def safety(self, point, last_measured):
        return None


#: Each is built from a geometry and a seed, and starts every shot afresh.
WITH_MEMORY = {"hides in the past": HidesInThePast, "follows the order": FollowsTheOrder}


@cache
def _device(*gates):
    couplings = None if "rxx" in gates else CouplingMap.from_grid(3, 4)
    return GenericBackendV2(12, list(gates), coupling_map=couplings, seed=1)


#: Each way in which a search reaches a sampler: what makes its backend, and transpile options.
PATHS = {
    "by us, for CZ": (lambda: _device("cz", "rz", "sx", "x"), {}),
    "by us, for ECR": (lambda: _device("ecr", "rz", "sx", "x"), {}),
    "by Qiskit's pipeline": (lambda: _device("cz", "rz", "sx", "x"), {"routing_method": "sabre"}),
    "for trapped ions": (lambda: _device("rxx", "r", "rz"), {}),
    "for a simulator": (AerSimulator, {}),
    "for no backend": (lambda: None, {}),
}


def on_path(experiment, path, sampler):
    """Run a copy of an experiment."""
    backend, options = PATHS[path]
    experiment = experiment.copy()
    experiment.set_transpile_options(**options)
    return experiment.run(backend(), sampler)
