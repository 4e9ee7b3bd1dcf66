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
    PassManagerStagePluginManager,
)

if TYPE_CHECKING:
    from qiskit.circuit import Operation, QuantumCircuit
    from qiskit.transpiler import CouplingMap, PassManagerConfig, Target


class DefaultSynthesis(HighLevelSynthesisPlugin):
    """The method with the fewest two-qubit gates among those that the ancillas at hand allow."""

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
        from ..library._internal import ControlledLibraryGate, LibraryGate, synthesize

        gate = high_level_object
        if not isinstance(gate, LibraryGate | ControlledLibraryGate):
            return None
        # After layout, a borrowed qubit need not be coupled to the gate's own.
        placed = qubits is not None and coupling_map is not None
        num_clean = 0 if placed else options.get("num_clean_ancillas", 0)
        # A simulator applies wide gates directly, and every ancilla would double its memory.
        if self.method == "default" and target is not None and "mcphase" in target:
            num_clean = 0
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
    """Our passes, followed by Qiskit's default ``init`` stage."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        """Return the stage."""
        from . import FoldComparators, MergeBetaPhases, PairPopcountAdders

        zero = pass_manager_config.qubits_initially_zero
        # Pairs first: folding expands comparators into gates that no longer show they only read.
        stage = PassManager(
            [
                PairPopcountAdders(qubits_initially_zero=zero),
                FoldComparators(qubits_initially_zero=zero),
                MergeBetaPhases(),
            ]
        )
        default = PassManagerStagePluginManager().get_passmanager_stage(
            "init", "default", pass_manager_config, optimization_level
        )
        return stage if default is None else stage + default
