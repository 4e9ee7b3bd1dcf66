"""What Qiskit's configuration means for the block compiler."""

from functools import cached_property

from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import CouplingMap, Layout, PassManagerConfig, Target
from qiskit.transpiler.preset_passmanagers.common import generate_unroll_3q

from .._block_compiler._interface import Freedoms, Options
from .._passes._diagonal_gates import DIAGONAL_NAMES, EULER_NAMES
from .._passes._steps import Step
from .._target._device import ENTANGLERS, Device

# Each qubit doubles the time of a simulation. Up to this many are quick. Chosen by hand.
_QUICK_WIDTH = 16
# Past this many a simulation is slow, and only one more is borrowed. Chosen by hand.
_SLOW_WIDTH = 20
# No common computer holds the state of more than this many, so borrowing loses nothing.
_UNSIMULABLE_WIDTH = 32
# The qubits of a target that is given by its gates alone. Chosen by hand.
_UNCOUPLED_WIDTH = 128
# At Qiskit's default level, the time that we take should keep in proportion to Qiskit's own.
_DEFAULT_LEVEL = 2
# There a circuit for which stock Qiskit takes this many gates gets the whole effort, and a smaller
# one its share of that. Chosen by hand, from the times on the benchmark page "diagonal".
_GATES_FOR_FULL_EFFORT = 2500
# No circuit gets less than this share. A quarter of level 2's effort is that of level 1.
_LEAST_EFFORT = 0.25


def most_to_borrow(width: int) -> int:
    """Return how many idle qubits may join so many busy ones, and leave them simulable."""
    if width > _UNSIMULABLE_WIDTH:
        return width // 4
    return 1 if width > _SLOW_WIDTH else max(_QUICK_WIDTH - width, 2)


class Settings:
    """A configuration and an optimization level."""

    def __init__(self, config: PassManagerConfig, level: int) -> None:
        self.config = config
        self.level = level
        self._native = frozenset(config.target.operation_names if config.target is not None else ())
        named = getattr(config.hls_config, "methods", {})
        self._kept = (self._native - DIAGONAL_NAMES - EULER_NAMES).union(named)

    def is_kept(self, name: str) -> bool:
        """Say whether the user has named a method for a gate, or the target has it as it is."""
        return name in self._kept

    @property
    def has_device(self) -> bool:
        """Whether there is a target, and it is no simulator that takes wide gates whole."""
        if self.config.coupling_map is not None:
            return True
        return bool(self._native) and "mcphase" not in self._native

    @cached_property
    def device(self) -> Device:
        """The target or, where it lacks the qubits or the entanglers, a plain one in its place."""
        target = self.config.target
        couplings = self.config.coupling_map
        if couplings is None:
            return Device(target if target.num_qubits else self._plain_target(None))
        if not self._native.isdisjoint(ENTANGLERS) and target.build_coupling_map():
            return Device(target)
        return Device(self._plain_target(couplings))

    def _plain_target(self, couplings: CouplingMap | None) -> Target:
        gates = ["cx", "u", *self._native.intersection(["rzz"])]
        return Target.from_configuration(gates, None if couplings else _UNCOUPLED_WIDTH, couplings)

    def given_layout(self, dag: DAGCircuit) -> list[int] | None:
        """Return the physical qubits, if the layout stage is not free to choose them."""
        given = self.config.initial_layout
        method = self.config.layout_method
        if isinstance(given, Layout):
            return [given.get_virtual_bits().get(qubit, -1) for qubit in dag.qubits]
        if given is not None:
            return list(given)
        is_trivial = method == "trivial" or (self.level == 0 and method in (None, "default"))
        return list(range(dag.num_qubits())) if is_trivial else None

    def freedoms(self, dag: DAGCircuit, steps: list[Step]) -> Freedoms | None:
        """Return what the compiler may do, or ``None`` if the circuit or layout does not fit."""
        device = self.device
        size = dag.num_qubits()
        layout = list(range(size)) if device.fully_connected else self.given_layout(dag)
        places = range(size) if layout is None else layout
        if len(places) != size or len(set(places).intersection(range(device.graph.size))) != size:
            return None
        gates = (step for step in steps if step.operation.name != "barrier")
        width = len({qubit for step in gates for qubit in step.qubits})
        return Freedoms(
            starts_at_zero=self.config.qubits_initially_zero,
            max_width=width + most_to_borrow(width),
            layout=layout,
            may_permute=self.config.routing_method != "none" and not device.fully_connected,
            may_use_rzz=True,
        )

    def effort_for(self, stock_gates: float) -> float:
        """Return the share of the level's effort for a circuit that holds no gate of ours."""
        if self.level != _DEFAULT_LEVEL:
            return 1
        return min(max(stock_gates / _GATES_FOR_FULL_EFFORT, _LEAST_EFFORT), 1)

    def options(self) -> Options:
        """Return what is asked of the block compiler."""
        config = self.config
        unroller = generate_unroll_3q(
            config.target,
            config.basis_gates,
            config.approximation_degree,
            config.unitary_synthesis_method,
            config.unitary_synthesis_plugin_config,
            config.hls_config,
            qubits_initially_zero=False,
        )
        seed = config.seed_transpiler or 0
        return Options(self.level, seed, unroller, self.is_kept)
