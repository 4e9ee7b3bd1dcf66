"""Compilation of a search for a backend."""

import copy
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from qiskit import transpile
from qiskit.circuit import ParameterVector, QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.providers import BackendV2
from qiskit.transpiler import Layout
from qiskit.transpiler.preset_passmanagers.common import generate_unroll_3q

from ..._gf2 import combine, mask_of
from ..._methods import Method, QuasiGrover, chosen_method
from ...geometry import Geometry, Reduction
from ...geometry._internal import checked_geometry, flips_of
from ...library._internal import whole_number
from ...schedules import Schedule
from ...schedules._internal import MAX_SEARCH_CONTEXTS
from .._block_compiler._compile import compile_circuit
from .._block_compiler._interface import Freedoms, Options
from .._passes._blocks import gather_blocks, is_block
from .._passes._steps import is_global_phase, is_ours, steps_of, steps_on
from .._target._backends import checked_backend, is_ideal_simulator, is_simulator, simulable_qubits
from .._target._device import device_for
from .._target._fidelity import Usage
from ._compiled import Binder, CompiledSearch
from ._lowering import lower
from ._programs import TABLE_WIDTH, SimulatedProgram, TranslatedProgram, tables
from ._template import Template, shared_template

# Each further qubit doubles the time of every noisy shot. This width was chosen by hand.
_COMFORTABLE_NOISY_WIDTH = 13
# The compiler takes these transpile options. With any other, its result goes through Qiskit's.
_OWN_OPTIONS = {"optimization_level", "seed_transpiler", "scheduling_method"}
# QPU time is worth the highest effort for a short circuit.
_DEFAULT_LEVEL = 3
_LOWERED_FROM = ["cx", "cz", "rz", "sx", "x", "h"]


def compile_search(
    geometry: Geometry,
    backend: BackendV2,
    *,
    method: str | None = None,
    schedule: Schedule | None = None,
    threshold: int | None = None,
    queries: int | None = None,
    physical_qubits: Sequence[int] | None = None,
    max_qubits: int | None = None,
    seed: int = 0,
) -> CompiledSearch:
    """Compile a search as the experiment does: reduce, synthesize, and pick the best qubits.

    Args:
        geometry: The geometry to search.
        backend: The device or simulator.
        method: ``"qaoa"``, or one of the two that the next arguments imply.
        schedule: The angles of a quasi-Grover search, or of QAOA.
        threshold: The threshold of a Grover search, in place of a schedule.
        queries: The number of queries of that Grover search, or the layers of blind QAOA.
        physical_qubits: The only qubits to use.
        max_qubits: The most qubits to use, ancillas included. The default is the whole of a real
            device, and a width that simulates quickly on a simulator or fake backend.
        seed: The seed of the compiler's heuristics.

    Returns:
        The circuit, its costs, and the way from its bits back to assignments.

    Raises:
        ValueError: If the search does not fit, with the width that it needs.

    Example:
        >>> from qiskit_contextuality import geometries
        >>> from qiskit_ibm_runtime.fake_provider import FakeMarrakesh
        >>> search = compile_search(geometries.grid(), FakeMarrakesh(), schedule=Schedule([0.96]))
        >>> search.num_two_qubit_gates < 40
        True
    """
    chosen = chosen_method(method, threshold)
    angles = chosen.pinned(checked_geometry(geometry), schedule, threshold, queries)
    if angles is None:
        raise ValueError(
            "Give a schedule, or a threshold and a number of queries. For 'qaoa', queries will do."
        )
    compiler = Compiler(geometry, backend, physical_qubits, max_qubits, {"seed_transpiler": seed})
    return compiler.compile(chosen, angles).search(chosen.angles(angles))


class Compiler:
    """Compiles searches of one geometry for one backend, or without one for any sampler."""

    def __init__(
        self,
        geometry: Geometry,
        backend: BackendV2 | None,
        physical_qubits: Sequence[int] | None = None,
        max_qubits: int | None = None,
        options: dict[str, Any] | None = None,
        *,
        to_simulate: bool = False,
        known_sampler: bool = True,
    ) -> None:
        self.geometry = checked_geometry(geometry)
        self._backend = backend
        self._options = {
            name: value for name, value in (options or {}).items() if value is not None
        }
        layout = self._options.get("initial_layout")
        if physical_qubits is None and layout is not None:
            physical_qubits = list(
                layout.get_physical_bits() if isinstance(layout, Layout) else layout
            )
        self._physical_qubits = physical_qubits
        self._max_qubits = None if max_qubits is None else whole_number("max_qubits", max_qubits, 1)
        self._memory_limit = simulable_qubits(backend) if to_simulate else None
        self.ideal = backend is None or is_ideal_simulator(backend)
        self.device = device_for(checked_backend(backend), physical_qubits)
        # Another sampler may stand for any device, so it gets the frames that a device gets.
        self._takes_wide_gates = self.ideal and known_sampler and "mcphase" in self.device.target
        self._templates: dict[tuple, Template] = {}

    def for_geometry(self, geometry: Geometry) -> "Compiler":
        """Return a compiler with the same backend and limits."""
        twin = copy.copy(self)
        twin.geometry = geometry
        return twin

    @property
    def room(self) -> int:
        """The most qubits that the backend, the memory and the user allow."""
        return min(filter(None, [len(self.device.qubits), self._memory_limit, self._max_qubits]))

    def check(self, method: Method) -> None:
        """Refuse a search that is too wide to compile or, if it will be, to simulate."""
        needed = method.width(self.geometry)
        where = "the backend has" if self._physical_qubits is None else "physical_qubits has"
        limits = [
            (self._max_qubits, "max_qubits allows"),
            (self._memory_limit, "the simulator's memory holds"),
            (len(self.device.qubits), f"the largest connected set that {where} is"),
        ]
        for limit, reason in limits:
            if limit is not None and needed > limit:
                least = QuasiGrover().width(self.geometry)
                narrower = f"method='quasi_grover' ({least} qubits), " if least < needed else ""
                raise ValueError(
                    f"The search needs {needed} qubits, but {reason} {limit}. Use {narrower}more "
                    "qubits, or the classical solver (solve_degree, or the solve command)."
                )
        check_size(self.geometry)

    def _max_width(self, method: Method) -> int:
        needed = method.width(self.geometry)
        simulable = simulable_qubits(self._backend)
        simulated = self._backend is None or is_simulator(self._backend)
        if self._max_qubits is not None or not simulated or needed > simulable:
            return self.room
        quick = needed + 1 if self.ideal else max(_COMFORTABLE_NOISY_WIDTH, needed + 2)
        return min(quick, simulable, self.room)

    def compile(self, method: Method, schedule: Schedule, *, depth_price: float = 1.0) -> Template:
        """Compile a search, for any values of the angles that its method leaves free.

        Args:
            method: The search method.
            schedule: Its angles. Those that the method leaves free are not used.
            depth_price: A factor on what a layer of depth costs, in gates.
        """
        self.check(method)
        reduction = method.reduce(self.geometry)
        angles = ParameterVector("angle", len(method.angles(schedule)))
        circuit = method.circuit(reduction.geometry, schedule, angles)
        max_width = self._max_width(method)
        parameters = tuple(str(instruction.params) for instruction in circuit.data)
        key = (self.geometry, method, parameters, max_width, depth_price)
        if key in self._templates:
            return self._templates[key]

        def build() -> Template:
            program = self._tabulated(circuit) or self._compiled(circuit, max_width, depth_price)
            return self._template(*program, reduction, len(angles))

        if self._lowers_alone:
            settings = (self.device.fingerprint, self.ideal, self._level, self._seed)
            self._templates[key] = shared_template((*key, *settings), build)
        else:
            self._templates[key] = build()
        return self._templates[key]

    def _template(
        self, bind: Binder, bits: list[int], reduction: Reduction, num_angles: int
    ) -> Template:
        usage = Usage()
        if not self.ideal:
            circuit, _ = bind([0.0] * num_angles, None)
            usage.add(circuit, self.device)
        return Template(
            bind,
            [combine(flips_of(reduction), each) for each in bits],
            self.geometry.num_points,
            math.exp(-usage.loss(self.device)),
            math.exp(-usage.readout_loss(self.device)),
            usage.duration,
        )

    @property
    def _level(self) -> int:
        return self._options.get("optimization_level", _DEFAULT_LEVEL)

    @property
    def _seed(self) -> int:
        return self._options.get("seed_transpiler", 0)

    @property
    def _lowers_alone(self) -> bool:
        """Whether the native gates come from our own lowering, which reads only the device."""
        return self.device.is_ibm_like and not self._is_foreign and not self._takes_wide_gates

    def _tabulated(self, circuit: QuantumCircuit) -> tuple[Binder, list[int]] | None:
        """Give a simulator diagonal gates, if only short phases join the circuit's qubits."""
        if not self._takes_wide_gates or "diagonal" not in self.device.target or self._is_foreign:
            return None
        unitary = QuantumCircuit(circuit.qubits)
        for step in gather_blocks(
            steps_on(circuit, circuit.qubits, circuit.clbits), lambda _: False
        ):
            gate = step.operation
            if is_block(step) and all(p.bit_count() <= TABLE_WIDTH for p in gate.parities):
                for table in tables(step):
                    unitary.append(*table)
            elif step.joins_qubits:
                return None
            elif not step.clbits and not is_global_phase(step):
                unitary.compose(
                    gate.definition if is_ours(gate) else gate, step.qubits, inplace=True
                )
        wires = list(range(circuit.num_qubits))
        return SimulatedProgram(unitary, wires).bind, [1 << wire for wire in wires]

    @property
    def _is_foreign(self) -> bool:
        return bool(self._options.keys() - _OWN_OPTIONS)

    def _compiled(
        self, circuit: QuantumCircuit, max_width: int, depth_price: float
    ) -> tuple[Binder, list[int]]:
        """Return what binds the circuit, and the written bits that each measured one flips."""
        device = self.device
        dag = circuit_to_dag(circuit)
        config = self._options.get("hls_config")
        freedoms = Freedoms(True, 0 if self._takes_wide_gates else max_width, may_mix_bits=True)
        options = Options(
            self._level,
            self._seed,
            generate_unroll_3q(None, _LOWERED_FROM, hls_config=config, qubits_initially_zero=False),
            getattr(config, "methods", {}).__contains__,
            depth_price,
        )
        compiled = compile_circuit(dag, steps_of(dag), device, freedoms, options)
        assert compiled is not None, "check() has made sure that there is room"
        routed = dag_to_circuit(compiled.dag)
        index = circuit.clbits.index
        bits = [mask_of(map(index, compiled.flips.get(bit, [bit]))) for bit in circuit.clbits]
        # A qubit that meets no other goes where it is read best.
        free = sorted(set(device.qubits) - set(compiled.places.values()), reverse=True)
        free.sort(key=lambda qubit: -device.loss("measure", (qubit,)))
        places = [compiled.places[q] if q in compiled.places else free.pop() for q in routed.qubits]
        if self._takes_wide_gates:
            return self._for_simulator(routed, places).bind, bits
        program = lower(_in_basis(routed, config), places, device)
        if self._lowers_alone:
            return program.bind, bits
        layout = None if device.fully_connected else list(range(program.num_qubits))
        translate = partial(self._translated, initial_layout=layout)
        return TranslatedProgram.of(program, translate).bind, bits

    def _translated(self, circuit: QuantumCircuit, **settled: Any) -> QuantumCircuit:
        plugin = getattr(self._backend, "get_translation_stage_plugin", lambda: None)()
        options = {"seed_transpiler": 0, "translation_method": plugin} | self._options | settled
        return transpile(
            circuit, target=self.device.target, **options | {"scheduling_method": None}
        )

    def _for_simulator(self, routed: QuantumCircuit, places: list[int]) -> SimulatedProgram:
        # A layout would pad the circuit to the simulator's full width.
        placed = QuantumCircuit(max(places) + 1)
        measured = {}
        for gate, qubits, clbits in steps_on(routed, places, range(routed.num_clbits)):
            if clbits:
                measured[clbits[0]] = qubits[0]
            elif qubits:
                placed.append(gate, qubits)
        level = self._options.get("optimization_level", 0)
        options = {"initial_layout": None, "qubits_initially_zero": False, "routing_method": "none"}
        translated = self._translated(placed, optimization_level=level, **options)
        return SimulatedProgram(translated, [measured[bit] for bit in sorted(measured)])


def _in_basis(routed: QuantumCircuit, config: object) -> QuantumCircuit:
    """Return a circuit in the gates that are lowered, optimized if that saves any on two qubits."""
    options = {"routing_method": "none", "qubits_initially_zero": False, "hls_config": config}
    ways = (
        transpile(
            routed,
            basis_gates=_LOWERED_FROM,
            optimization_level=level,
            seed_transpiler=0,
            **options,
        )
        for level in (0, 2)
    )
    return min(ways, key=QuantumCircuit.num_nonlocal_gates)


def uncompiled(geometry: Geometry, method: Method, schedule: Schedule) -> Template:
    """Return the reduced search in the library's gates."""
    reduction = method.reduce(geometry)
    bind = partial(_without_offset, partial(method.circuit, reduction.geometry, schedule))
    return Template(bind, flips_of(reduction), geometry.num_points)


def _without_offset(
    build: Callable[..., QuantumCircuit], angles: Sequence[float], rng: np.random.Generator | None
) -> tuple[QuantumCircuit, int]:
    return build(angles), 0


def check_size(geometry: Geometry) -> None:
    """Refuse a geometry with more contexts than a search can have."""
    if geometry.num_contexts > MAX_SEARCH_CONTEXTS:
        raise ValueError(
            f"The quantum search is limited to {MAX_SEARCH_CONTEXTS:,} contexts, and this geometry "
            f"has {geometry.num_contexts:,} (and needs {geometry.rank} qubits). Use solve_degree."
        )
