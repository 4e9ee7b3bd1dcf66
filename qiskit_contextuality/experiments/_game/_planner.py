"""The qubits, the circuits and the predicted win rate of a game."""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from statistics import fmean
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.providers import Options

from ..._execution._internal import CircuitRunner
from ...geometry import Geometry
from ...transpiler._internal import Device
from .._observables._geometry import observed_qubits
from .._observables._layout import Layout, grown, members, shuffled_couplings
from .._observables._planner import Outlook, QuestionPlanner
from ._circuits import GameCircuits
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
        super().__init__(game.size(geometry), device, runner, options, transpile_options, shots)
        self._geometry, self._game, self._questions = geometry, game, game.questions(geometry)
        self._pairs = observed_qubits(geometry)
        if len(device.qubits) < 2 * self._pairs or next(self._layouts(), None) is None:
            raise ValueError(
                f"The game needs {2 * self._pairs} connected qubits, such as a line, that give "
                f"each player {self._pairs}, and finds none among {len(device.qubits)}. Use a "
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
        device, size = self._device, self._pairs
        if device.fully_connected:
            yield Layout(device.allowed[: 2 * size], [])
            return
        for first, second in shuffled_couplings(device):
            if comb := self._comb(first, second):
                yield comb
            alices = grown(device, first, size, [second])
            if alices and (bobs := grown(device, second, size, members(alices))):
                yield Layout.of(members(alices + bobs), [*alices, (first, second), *bobs])

    def _comb(self, first: int, second: int) -> Layout | None:
        """Grow Alice's tree from a coupling, with each partner right beside her qubit."""
        neighbors, mirrored = self._device.graph.neighbors, self._game.bob_gets_contexts
        pairs, couplings, taken = [(first, second)], [(first, second)], {first, second}
        for old_alice, old_bob in pairs:
            for alice in neighbors[old_alice]:
                free = [q for q in neighbors[alice] if q not in taken]
                bobs = [q for q in free if not mirrored or q in neighbors[old_bob]]
                if bobs and alice not in taken and len(pairs) < self._pairs:
                    pairs.append(pair := (alice, bobs[0]))
                    taken.update(pair)
                    couplings += [pair, (old_alice, alice)] + [(old_bob, bobs[0])] * mirrored
        qubits = [pair[player] for player in (0, 1) for pair in pairs]
        return Layout.of(qubits, couplings) if len(pairs) == self._pairs else None

    def _circuits_on(self, layout: Layout, *, draft: bool = False) -> GameCircuits:
        return GameCircuits(
            self._geometry,
            self._questions,
            layout,
            self._device,
            self._transpile_options,
            level=not draft,
        )

    def _builder(self, circuits: GameCircuits, seed: int) -> Callable[[int], QuantumCircuit]:
        return circuits.circuit

    def _numbers(self, metadata: dict[str, Any]) -> Sequence[int]:
        return [metadata["question"]]

    def _sample(self, circuits: GameCircuits) -> list[QuantumCircuit]:
        return [circuits.circuit(index) for index in self._some_of(range(self._size))]

    def _decisive_bits(self, circuit: QuantumCircuit) -> int:
        question = self._questions[circuit.metadata["question"]]
        first, second = question.places(self._geometry)
        return (
            circuit.metadata["alice"][first][0] | circuit.metadata["bob"][second][0] << self._pairs
        )

    def _outlook(self) -> Outlook:
        sample = self._sample(self._best)
        rate = (1 + fmean(self._correlation(c, self._decisive_bits(c)) for c in sample)) / 2
        bound = float(self._bound.value or 0) if self._bound.can_be_beaten else math.nan
        error = math.sqrt(rate * (1 - rate) / (self._size * self._repeats * self._shots))
        return Outlook(rate, bound, rate - bound > 2.5 * error)
