"""The qubits, the circuits and the predicted win rate of a game."""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from statistics import fmean
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.providers import Options

from ..._execution._internal import CircuitRunner
from ..._gf2 import bits_of
from ...geometry import Geometry
from ...transpiler._internal import Device
from .._observables._geometry import observed_qubits
from .._observables._layout import Layout, grown_tree, qubits_of, shuffled_couplings
from .._observables._planner import ERRORS_FOR_A_SIGNAL, Prediction, QuestionPlanner, sample_of
from ._circuits import GameCircuits
from ._metadata import GameCircuitMetadata
from ._rules import Game


class GamePlanner(QuestionPlanner[GameCircuits]):
    """Asks every question of a game."""

    noun = "question"

    def __init__(
        self,
        geometry: Geometry,
        game: Game,
        transpile_options: Mapping[str, Any],
        device: Device,
        runner: CircuitRunner,
        options: Options,
        shots: int,
    ) -> None:
        num_questions = game.num_questions(geometry)
        super().__init__(num_questions, shots, device, runner, options, transpile_options)
        self._geometry = geometry
        self._game = game
        self._questions = game.questions(geometry)
        self._num_pairs = observed_qubits(geometry)
        if len(device.qubits) < 2 * self._num_pairs or next(self._layouts(), None) is None:
            raise ValueError(
                f"The game needs {2 * self._num_pairs} connected qubits, such as a line, that give "
                f"each player {self._num_pairs}, and finds none among {len(device.qubits)}. Use a "
                "larger backend, or other physical_qubits."
            )
        self._bound = game.bound(geometry)
        if not self._bound.can_be_beaten:
            warnings.warn(
                f"This {game.title} game can show no violation: {self._bound.note}. The point–line "
                "game can.",
                stacklevel=2,
            )
        if not runner.capabilities.keeps_barriers:
            warnings.warn(
                f"{runner.backend.name} leaves barriers out, so its compiler may mix the "
                f"players' gates, and the verdict will say so. "
                f"{runner.capabilities.barrier_remedy}",
                stacklevel=2,
            )

    def _layouts(self) -> Iterator[Layout]:
        device = self._device
        if device.fully_connected:
            yield Layout(device.allowed[: 2 * self._num_pairs], [])
            return
        for first, second in shuffled_couplings(device):
            if layout := self._with_adjacent_partners(first, second):
                yield layout
            if layout := self._joined_by_one_coupling(first, second):
                yield layout

    def _with_adjacent_partners(self, first: int, second: int) -> Layout | None:
        """Grow Alice's tree from a coupling, with each of Bob's qubits next to its partner."""
        neighbors = self._device.graph.neighbors
        pairs = [(first, second)]
        couplings = [(first, second)]
        taken = {first, second}
        # The list grows while it is walked, which makes this a breadth-first search.
        for parent_alice, parent_bob in pairs:
            for alice in neighbors[parent_alice]:
                partners = [qubit for qubit in neighbors[alice] if qubit not in taken]
                if self._game.bob_gets_contexts:
                    partners = [qubit for qubit in partners if qubit in neighbors[parent_bob]]
                if not partners or alice in taken or len(pairs) == self._num_pairs:
                    continue
                bob = partners[0]
                pairs.append((alice, bob))
                taken.update((alice, bob))
                couplings += [(alice, bob), (parent_alice, alice)]
                if self._game.bob_gets_contexts:
                    couplings.append((parent_bob, bob))
        if len(pairs) < self._num_pairs:
            return None
        alices, bobs = zip(*pairs, strict=True)
        return Layout.of(alices + bobs, couplings)

    def _joined_by_one_coupling(self, first: int, second: int) -> Layout | None:
        """Grow a tree for each player from the two ends of a coupling."""
        alices = grown_tree(self._device, first, self._num_pairs, avoid=[second])
        if alices is None:
            return None
        bobs = grown_tree(self._device, second, self._num_pairs, avoid=qubits_of(alices))
        if bobs is None:
            return None
        return Layout.of(qubits_of(alices + bobs), [*alices, (first, second), *bobs])

    def _circuits_on(self, layout: Layout, *, draft: bool = False) -> GameCircuits:
        return GameCircuits(
            self._geometry,
            self._questions,
            layout,
            self._device,
            self._transpile_options,
            padded=not draft,
        )

    def _builder(self, circuits: GameCircuits, seed: int) -> Callable[[int], QuantumCircuit]:
        return circuits.circuit

    def _circuit_numbers(self, metadata: GameCircuitMetadata) -> Sequence[int]:
        return [metadata["question"]]

    def _layout_sample(self, circuits: GameCircuits) -> list[QuantumCircuit]:
        return [circuits.circuit(index) for index in sample_of(range(self._num_circuits))]

    def _deciding_bits(self, metadata: GameCircuitMetadata) -> list[int]:
        """Return the bits from which the players read the point that they must agree on."""
        alice_place, bob_place = self._questions[metadata["question"]].places(self._geometry)
        alice_mask, _ = metadata["alice"][alice_place]
        bob_mask, _ = metadata["bob"][bob_place]
        return [*bits_of(alice_mask), *bits_of(bob_mask << self._num_pairs)]

    def _prediction(self) -> Prediction:
        rate = fmean(
            self._predicted_share(circuit, self._deciding_bits(circuit.metadata))
            for circuit in self._layout_sample(self._best)
        )
        if self._bound.value is None or not self._bound.can_be_beaten:
            return Prediction(rate, math.nan, signal_expected=False)
        bound = float(self._bound.value)
        shots = self._num_circuits * self._runs_a_circuit * self._shots
        error = math.sqrt(rate * (1 - rate) / shots)
        return Prediction(rate, bound, rate - bound > ERRORS_FOR_A_SIGNAL * error)
