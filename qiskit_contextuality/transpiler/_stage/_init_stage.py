"""The stage as a whole, and the pass that decides whether our circuit is better than Qiskit's."""

from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import ConditionalController
from qiskit.transpiler import PassManager, PassManagerConfig, TransformationPass
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePluginManager

from .._passes._steps import any_ours, steps_of
from .._passes._unwrapping import unwrapped
from ._own_layout import has_other_layout_stage
from ._proposals import IS_COMPILED, Proposal, Proposer, after_our_passes
from ._screening import may_hold_blocks
from ._settings import Settings
from ._trial import Outcome, Trial

# A circuit with fewer gates but a larger error is built once more, with depth this many times
# dearer. Chosen by hand.
_RETRY_DEPTH_PRICE = 4


def init_stage(config: PassManagerConfig, level: int) -> PassManager:
    """Return the stage: the block compiler if it wins, else Qiskit's own stage."""
    default = PassManagerStagePluginManager().get_passmanager_stage(
        "init", "default", config, level
    )
    otherwise = ConditionalController(
        (default or PassManager()).to_flow_controller(),
        condition=lambda properties: not properties[IS_COMPILED],
    )
    return PassManager([CompileBlocks(config, level), otherwise])


class CompileBlocks(TransformationPass):
    """Rebuild a circuit so that its gates fit a part of the device, which the layout stage finds.

    It may add ancillas, and it declares where the qubits end, as ``ElidePermutations`` does. A
    circuit that it cannot improve is left as it is: even a new order would change the routing.
    """

    def __init__(self, config: PassManagerConfig, level: int) -> None:
        super().__init__()
        self._settings = Settings(config, level)

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Return the first of our proposals that beats the stock circuit, or else the circuit."""
        # A layout from an earlier pass has no place for the qubits that we would borrow.
        if self.property_set["layout"] is not None or not may_hold_blocks(dag):
            return dag
        settings = self._settings
        steps = list(unwrapped(steps_of(dag), settings.is_kept))
        if not settings.has_device or self.property_set["virtual_permutation_layout"]:
            return after_our_passes(dag, steps, settings) if any_ours(steps) else dag
        proposer = Proposer(dag, steps, settings)
        if not proposer.may_gain():
            return dag
        trial = Trial(settings.config, settings.level, settings.device)
        if has_other_layout_stage(self, trial.stages.layout):
            return dag
        winner = _first_winner(proposer, trial, stock=trial.run(dag, {}, with_init=True))
        if winner is None:
            return dag
        self.property_set.update(winner.properties)
        return winner.dag


def _first_winner(proposer: Proposer, trial: Trial, stock: Outcome) -> Proposal | None:
    """Try the proposals, the most promising first, until one beats the stock circuit."""

    def outcome_of(proposal: Proposal) -> Outcome:
        needs_init = IS_COMPILED not in proposal.properties
        return trial.run(proposal.dag, proposal.properties, with_init=needs_init)

    if compiled := proposer.compiled(stock, depth_price=1):
        outcome = outcome_of(compiled)
        if outcome.beats(stock):
            return compiled
        if outcome.gates < stock.gates:
            shallow = proposer.compiled(stock, _RETRY_DEPTH_PRICE)
            if shallow and outcome_of(shallow).beats(stock):
                return shallow
    rewritten = proposer.rewritten(stock)
    return rewritten if rewritten and outcome_of(rewritten).beats(stock) else None
