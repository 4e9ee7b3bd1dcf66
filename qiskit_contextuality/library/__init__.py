"""Gates for searches over assignments, and the three searches built from them.

Qubits come in the order that each gate states, integers are little-endian, and a point's qubit
is 1 where the point has the value -1.
"""

from ._comparators import LessEqualConstantGate, LessEqualGate
from ._context import ContextParityGate, ContextPhaseGate
from ._diffusion import DiffusionGate
from ._oracles import ThresholdOracleGate, ViolationPhaseGate
from ._popcount import PopcountGate
from ._search import grover_circuit, qaoa_circuit, quasi_grover_circuit

__all__ = [
    "ContextParityGate",
    "ContextPhaseGate",
    "DiffusionGate",
    "LessEqualConstantGate",
    "LessEqualGate",
    "PopcountGate",
    "ThresholdOracleGate",
    "ViolationPhaseGate",
    "grover_circuit",
    "qaoa_circuit",
    "quasi_grover_circuit",
]
