"""The experiment data of a run. All use of Qiskit Experiments' private parts is here."""

from __future__ import annotations

import os
from typing import Any

from qiskit.providers import JobStatus
from qiskit_experiments.database_service import Qubit
from qiskit_experiments.framework import BaseAnalysis, BaseExperiment, ExperimentData

from ...geometry import Geometry
from ._checkpoint import RunState
from ._run import Run

METADATA_VERSION = 1
#: The analysis of each kind of experiment, which enters itself when its class is defined.
ANALYSES: dict[str, type[BaseAnalysis]] = {}


class ContextualityData(ExperimentData):
    """What ``run`` returns: experiment data that grows round by round.

    ``job_ids`` lists the sampler's real jobs as soon as they exist. If a round fails, the earlier
    ones are still analysed, ``status()`` is ``ERROR`` and ``errors()`` gives the cause.
    """

    @classmethod
    def from_checkpoint(cls, path: str | os.PathLike[str]) -> ContextualityData:
        """Load a checkpoint's finished rounds and analyse them. This needs no backend."""
        state = RunState.load(path)
        stored_geometry(state.metadata)
        if (kind := state.metadata["experiment"]) not in ANALYSES:
            raise ValueError(f"{path} holds a {kind}, which needs a later qiskit-contextuality.")
        data = cls(experiment_type=kind)
        data._show(state, {})
        return ANALYSES[kind]().run(data).block_for_results()

    def _show(self, state: RunState, jobs: dict[str, Any], run: Run | None = None) -> None:
        self.metadata.update(state.metadata)
        self.metadata["device_components"] = [Qubit(q) for q in state.metadata["physical_qubits"]]
        for entry in (*state.data, *state.in_flight):
            if (job_id := entry["job_id"]) not in self.job_ids:
                # Without some job in its place, a copy of this data would fetch it once more.
                self._jobs[job_id] = jobs.get(job_id, run)
                self.job_ids.append(job_id)
        with self._result_data.lock:
            for datum in state.data[len(self._result_data) :]:
                self._result_data.append(datum)

    def _retrieve_data(self) -> None:
        """Fetch nothing: the run collects its own jobs."""

    def _run(self) -> Run | None:
        return next((job for job in self._jobs.values() if isinstance(job, Run)), None)

    def block_for_results(self, timeout: float | None = None) -> ContextualityData:
        """Wait for all rounds and their analysis.

        Ctrl-C stops the run, and is raised again once the finished rounds are analysed. The job
        in flight is cancelled, unless a checkpoint lets a later run collect it.
        """
        try:
            return super().block_for_results(timeout)
        except KeyboardInterrupt:
            if run := self._run():
                run.interrupt()
                super().block_for_results(timeout)
            raise

    def job_status(self) -> JobStatus:
        """Return the status of the run as a whole."""
        return run.status() if (run := self._run()) else JobStatus.DONE

    def job_errors(self) -> str:
        """Return why the run ended early, or an empty string."""
        return self.metadata.get("error") or ""

    def cancel_jobs(self, ids: str | list[str] | None = None) -> bool:
        """Cancel the jobs in flight and submit no more. The finished rounds are still analysed."""
        if run := self._run():
            run.cancel()
        return True


def started(experiment: BaseExperiment, run: Run) -> ContextualityData:
    """Start a run, and return the data that follows it."""
    # Given the experiment, the constructor would work out the run's metadata once more.
    data = ContextualityData(backend=experiment.backend, experiment_type=experiment.experiment_type)
    data._experiment = experiment
    data._show(run.state, {}, run)
    run.start(lambda jobs: data._show(run.state, jobs, run))
    data._jobs[run.job_id()] = run
    data._add_job_future(run)
    return data


def stored_geometry(metadata: dict[str, Any]) -> Geometry:
    """Return the geometry of an experiment's metadata, if this release can read the rest too."""
    if metadata.get("format_version") != METADATA_VERSION:
        raise ValueError(
            f"The data has format version {metadata.get('format_version')!r}, and this release "
            f"reads version {METADATA_VERSION}. It is another experiment's, or needs an upgrade."
        )
    return Geometry.__json_decode__(metadata["geometry"])
