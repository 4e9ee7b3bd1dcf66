"""The entry points through which Qiskit finds our synthesis methods and our stage.

Every ``transpile`` call in the environment loads this module, so it imports the library only
once a circuit holds one of our gates.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar

from qiskit.transpiler import PassManager
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin
from qiskit.transpiler.preset_passmanagers.plugin import (
    PassManagerStagePlugin,
)

if TYPE_CHECKING:
    from qiskit.circuit import Operation, QuantumCircuit
    from qiskit.transpiler import CouplingMap, PassManagerConfig, Target

# Qiskit's own default level, for the callers that do not say.
_DEFAULT_LEVEL = 2


class DefaultSynthesis(HighLevelSynthesisPlugin):
    """Of the methods that the ancillas at hand allow, the one that costs least on the target."""

    method: ClassVar[str] = "default"

    def run(
        self,
        high_level_object: Operation,
        coupling_map: CouplingMap | None = None,
        target: Target | None = None,
        qubits: list[int] | None = None,
        **options: Any,
    ) -> QuantumCircuit | None:
        """Return a circuit, or ``None`` for a foreign gate or too few clean ancillas."""
        from ..library import ViolationPhaseGate
        from ..library._internal import ControlledLibraryGate, LibraryGate, synthesize
        from ._choice import along_couplings, best_after_routing

        gate = high_level_object
        if not isinstance(gate, LibraryGate | ControlledLibraryGate):
            return None
        # After layout, a borrowed qubit need not be coupled to the gate's own.
        placed = qubits is not None and coupling_map is not None
        num_clean = 0 if placed else options.get("num_clean_ancillas", 0)
        # A simulator applies wide gates directly, and every ancilla would double its memory.
        if self.method == "default" and target is not None and "mcphase" in target:
            num_clean = 0
        if self.method == "default" and isinstance(gate, LibraryGate) and gate.num_qubits > 2:
            couplings = coupling_map or (target and target.build_coupling_map())
            level = options.get("optimization_level")
            level = _DEFAULT_LEVEL if level is None else level
            if couplings and not placed:
                return best_after_routing(gate, num_clean, couplings, level)
            if couplings and qubits and isinstance(gate, ViolationPhaseGate):
                return along_couplings(gate, qubits, couplings, level)
        circuit = synthesize(gate, self.method, num_clean)
        return circuit if circuit.num_qubits <= gate.num_qubits + num_clean else None


class NoAncillaSynthesis(DefaultSynthesis):
    """Keep to the gate's own qubits."""

    method = "no_ancilla"


class AdderTreeSynthesis(DefaultSynthesis):
    """Count with carry-save adders."""

    method = "adder_tree"


class MultiControlledSynthesis(DefaultSynthesis):
    """Diffuse with one of Qiskit's multi-controlled gates, which may borrow dirty qubits."""

    method = "multi_controlled"


class AndTreeSynthesis(DefaultSynthesis):
    """Diffuse with a tree of relative-phase Toffolis."""

    method = "and_tree"


class RippleSynthesis(DefaultSynthesis):
    """Compare bit by bit."""

    method = "ripple"


class PhasePolynomialSynthesis(DefaultSynthesis):
    """Share CX gates among the contexts."""

    method = "phase_polynomial"


class LadderSynthesis(DefaultSynthesis):
    """Give each context its own CX ladder."""

    method = "ladder"


class InitStage(PassManagerStagePlugin):
    """The compiler, for our gates and any diagonal block. Other circuits get Qiskit's stage."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        """Return the stage."""
        from ._stage._init_stage import init_stage

        level = _DEFAULT_LEVEL if optimization_level is None else optimization_level
        return init_stage(pass_manager_config, level)
