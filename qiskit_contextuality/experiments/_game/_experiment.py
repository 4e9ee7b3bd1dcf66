"""The experiment that plays a nonlocal game on a geometry."""

import os
from collections.abc import Sequence
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.providers import BackendV2

from ..._execution._internal import CircuitRunner
from ...geometry import Geometry
from ...geometry._internal import checked_geometry
from ...transpiler._internal import device_for
from .._base import SampledExperiment
from .._observables._geometry import check_contextual, observed_qubits
from .._observables._layout import Layout, check_translation_options
from ._analysis import ContextualityGameAnalysis
from ._circuits import GameCircuits
from ._metadata import GameSettings
from ._planner import GamePlanner
from ._rules import GAMES

#: The most questions, chosen by hand. Each takes a circuit, and all are held in memory.
MAX_QUESTIONS = 20_000


class ContextualityGameExperiment(SampledExperiment, analysis=ContextualityGameAnalysis):
    """Play a Mermin-like game with Bell pairs, and compare the win rate with its classical bound.

    Alice gets a context, and gives its points values of ±1 whose product is its sign. Bob gets one
    of those points (``"point_line"``), or another context through one of them (``"line_line"``).
    They win if they agree on that point. With a Bell pair for each qubit of the observables,
    quantum players always do. The bound is for classical players with a table each. The line–line
    game has one only on geometries as small as the doily, and gives no verdict on others.

    Args:
        geometry: A contextual geometry with Pauli labels, on which the game has at most 20,000
            questions.
        physical_qubits: The only qubits to use. By default the best are picked.
        backend: The backend, if it is not given to :meth:`run`.
        game: ``"point_line"`` or ``"line_line"``.
        seed: Fixes the order of the questions, and a simulator's shots.
        shots: The shots of each question (1,024).
        max_shots: The most shots of all questions together. A game that needs more is refused.
        checkpoint: A file that keeps every job, from which an unfinished game resumes.
        dynamical_decoupling: Whether idle qubits get decoupling pulses. On by default at IBM.

    Raises:
        ValueError: If the geometry has no Pauli labels, is not contextual or is too large.

    Example:
        >>> from qiskit_aer import AerSimulator
        >>> from qiskit_contextuality import geometries
        >>> experiment = ContextualityGameExperiment(geometries.grid(), game="line_line")
        >>> data = experiment.run(AerSimulator()).block_for_results()
        >>> results = data.analysis_results(dataframe=True).set_index("name").value
        >>> results["win_rate"].nominal_value, results["classical_bound"] == 8 / 9
        (1.0, True)
    """

    def __init__(
        self,
        geometry: Geometry,
        physical_qubits: Sequence[int] | None = None,
        backend: BackendV2 | None = None,
        *,
        game: str = "point_line",
        seed: int | None = None,
        shots: int | None = None,
        max_shots: int | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
        dynamical_decoupling: bool | None = None,
    ) -> None:
        if game not in tuple(GAMES):
            raise ValueError(f"game must be {' or '.join(map(repr, GAMES))}, not {game!r}.")
        self._game = game
        self._width = 2 * observed_qubits(checked_geometry(geometry))
        if (size := GAMES[game].num_questions(geometry)) > MAX_QUESTIONS:
            remedy = "Play on a subgeometry."
            if GAMES["point_line"].num_questions(geometry) <= MAX_QUESTIONS:
                remedy = "Play the point–line game, or on a subgeometry."
            raise ValueError(
                f"The game takes a circuit per question, at most {MAX_QUESTIONS:,}, and has "
                f"{size:,} on this geometry. {remedy}"
            )
        check_contextual(geometry)
        options = {
            "seed": seed,
            "shots": shots,
            "max_shots": max_shots,
            "checkpoint": checkpoint,
            "dynamical_decoupling": dynamical_decoupling,
        }
        super().__init__(geometry, physical_qubits, self._width, backend, options)

    def circuits(self) -> list[QuantumCircuit]:
        """Build the game's circuits, for no particular backend.

        Returns:
            A circuit per question, on Alice's qubits and then Bob's.
        """
        questions = GAMES[self._game].questions(self.geometry)
        builder = GameCircuits(self.geometry, questions, Layout(list(range(self._width)), []))
        return [self._padded(builder.circuit(index)) for index in range(len(questions))]

    def _own_metadata(self) -> dict[str, Any]:
        bound = GAMES[self._game].bound(self.geometry)
        return {"classical_bound": bound.as_metadata(), "settings": GameSettings(game=self._game)}

    def _stored_metadata(self, runner: CircuitRunner | None) -> dict[str, Any]:
        dropped = runner is not None and not runner.capabilities.keeps_barriers
        return super()._stored_metadata(runner) | {"barriers_dropped": dropped}

    def _planner(self, runner: CircuitRunner, *, to_run: bool) -> GamePlanner:
        check_translation_options(self.transpile_options)
        return GamePlanner(
            self.geometry,
            GAMES[self._game],
            dict(self.transpile_options),
            device_for(runner.backend, self._chosen_qubits),
            runner,
            self.experiment_options,
            self._shots,
        )
