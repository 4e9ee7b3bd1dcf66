"""The experiment data of a run. All use of Qiskit Experiments' private parts is here."""

from __future__ import annotations

import logging
import os
from pathlib import Path
from typing import Any

from qiskit.providers import JobStatus
from qiskit_experiments.database_service import Qubit
from qiskit_experiments.framework import BaseExperiment, ExperimentData

from .._execution._internal import (
    Patience,
    Run,
    RunState,
    Service,
    SubmittedCircuits,
    as_data,
    attempt_to_cancel,
    cancel_job,
    fetcher_of,
    provider_of,
    remote_result,
    status_of,
    told,
)
from .._metadata import check_format_version
from .._reports import ANALYSES, write_report
from ..geometry import Geometry

logger = logging.getLogger(__name__)

_COUNTS_FILE, _COUNTS_VERSION = "counts.json", 1


class ContextualityData(ExperimentData):
    """What ``run`` returns: experiment data that grows round by round.

    ``job_ids`` lists the sampler's real jobs as soon as they exist. If a round fails, the earlier
    ones are still analysed, ``status()`` is ``ERROR`` and ``errors()`` gives the cause.
    """

    # Data that was stored as JSON, or by an earlier release, has no circuits.
    _submitted = SubmittedCircuits()

    @classmethod
    def from_checkpoint(cls, path: str | os.PathLike[str]) -> ContextualityData:
        """Load a checkpoint's finished rounds and analyse them. This needs no backend.

        Args:
            path: The checkpoint, which is not changed.

        Returns:
            The analysed data.

        Raises:
            OSError: If the file cannot be read.
            ValueError: If it is damaged, is no checkpoint, or needs a later release.
        """
        state = RunState.load(path)
        stored_geometry(state.metadata)
        if (kind := state.metadata["experiment"]) not in ANALYSES:
            raise ValueError(f"{path} holds a {kind}, which needs a later qiskit-contextuality.")
        data = cls(experiment_type=kind)
        data._submitted = SubmittedCircuits(path)
        data.metadata["live_jobs"] = [entry["job_id"] for entry in state.in_flight]
        data._show(state, {})
        return ANALYSES[kind]().run(data).block_for_results()

    def write_report(self, folder: str | os.PathLike[str]) -> Path:
        """Wait for the run, and write all that a referee needs to check it.

        The folder gets the geometry, the witness, the certificate, the raw counts, the circuits as
        submitted, the figures, ``results.json`` and a page, ``index.html``. The command
        ``qiskit-contextuality verify FOLDER`` checks it.

        Args:
            folder: Where to write. It is created if need be, and nothing in it is overwritten.

        Returns:
            The folder.

        Raises:
            OSError: If the folder cannot be written, or holds a file that a report would.
            ValueError: If the run has no shots.
        """
        geometry = stored_geometry(self.block_for_results().metadata)
        analysis = ANALYSES[self.metadata["experiment"]]()
        return write_report(self, folder, geometry, analysis, self._submitted.packed)

    def _show(self, state: RunState, jobs: dict[str, Any], run: Run | None = None) -> None:
        self.metadata.update(state.metadata)
        self.metadata["device_components"] = [Qubit(q) for q in state.metadata["physical_qubits"]]
        for entry in (*state.data, *state.in_flight):
            if (job_id := entry["job_id"]) and job_id not in self.job_ids:
                self._jobs[job_id] = jobs.get(job_id, run)
                self.job_ids.append(job_id)
        with self._result_data.lock:
            for datum in state.data[len(self._result_data) :]:
                self._result_data.append(datum)

    def _retrieve_data(self) -> None:
        """Fetch nothing: a run collects its own jobs, and so does :meth:`load`."""

    def copy(self, copy_results: bool = True) -> ContextualityData:
        """Copy the data as it is now.

        Args:
            copy_results: Whether the analysis results and figures are copied too.

        Returns:
            The copy, which has an id of its own.
        """
        twin = super().copy(copy_results)
        # As plain experiment data, it would fetch the jobs and count their shots twice.
        twin.__class__ = type(self)
        twin._submitted = self._submitted
        return twin

    def save(self, suppress_errors: bool = True, *arguments: Any, **options: Any) -> None:
        """Save to the experiment service, with the counts, which it would not keep by itself.

        Args:
            suppress_errors: Whether a failure is logged, and not raised.
            arguments: Further arguments of ``ExperimentData.save``.
            options: Its further keyword arguments.

        Raises:
            Exception: Whatever the service raises, unless errors are suppressed.
        """
        super().save(suppress_errors, *arguments, **options)
        try:
            if self._created_in_db:
                stored = {"version": _COUNTS_VERSION, "data": self.data()}
                self.service.file_upload(
                    self.experiment_id, _COUNTS_FILE, stored, json_encoder=self._json_encoder
                )
        except Exception as error:
            if not suppress_errors:
                raise
            logger.error("The counts were not saved (%s).", told(error))

    @classmethod
    def load(
        cls, experiment_id: str, service: Any = None, provider: Any = None
    ) -> ContextualityData:
        """Load saved data with its counts.

        Args:
            experiment_id: The id under which it was saved.
            service: The experiment service that has it.
            provider: The runtime service, or the backend, from which any counts that were not
                saved are fetched.

        Returns:
            The data.

        Raises:
            ValueError: If the counts need a later release.
        """
        data = super().load(experiment_id, service, provider)
        if service.experiment_has_file(experiment_id, _COUNTS_FILE):
            stored = service.file_download(
                experiment_id, _COUNTS_FILE, json_decoder=cls._json_decoder
            )
            if stored["version"] != _COUNTS_VERSION:
                raise ValueError(
                    f"The counts of {experiment_id} need a later qiskit-contextuality."
                )
            data.add_data(stored["data"])
        counted = {datum["job_id"] for datum in data.data()}
        for job_id in data.job_ids:
            data._jobs[job_id] = None
            if job_id not in counted:
                data.add_data(_fetched(job_id, provider))
        return data

    def _run(self) -> Run | None:
        return next((job for job in self._jobs.values() if isinstance(job, Run)), None)

    def block_for_results(self, timeout: float | None = None) -> ContextualityData:
        """Wait for all rounds and their analysis.

        Ctrl-C stops the run, and is raised again once the finished rounds are analysed. The job
        in flight is cancelled, unless a checkpoint lets a later run collect it.

        Args:
            timeout: The most seconds to wait. The run goes on after them.

        Returns:
            This data.

        Raises:
            KeyboardInterrupt: After Ctrl-C.
        """
        try:
            return super().block_for_results(timeout)
        except KeyboardInterrupt:
            if run := self._run():
                run.interrupt()
                super().block_for_results(timeout)
            raise

    def job_status(self) -> JobStatus:
        """Tell how the run stands.

        Returns:
            The status of the run as a whole, and not of any one job.
        """
        return run.status() if (run := self._run()) else JobStatus.DONE

    def job_errors(self) -> str:
        """Tell why the run ended early.

        Returns:
            The cause, or an empty string if there is none.
        """
        return self.metadata.get("error") or ""

    def cancel_jobs(self, ids: str | list[str] | None = None) -> bool:
        """Cancel all jobs that live, also after the run has ended, and submit no more.

        The finished jobs are still analysed.

        Args:
            ids: Ignored: a run is cancelled as a whole.

        Returns:
            Whether no job lives on. If one may, a warning and ``metadata["live_jobs"]`` name it.
        """
        if run := self._run():
            run.cancel()
            live = run.live_jobs
        else:
            provider = self.backend if fetcher_of(self.backend) else provider_of(self)
            live = [n for n in self.metadata.get("live_jobs", ()) if not _cancels(n, provider)]
        self.metadata["live_jobs"] = live
        return not live


def _fetched(job_id: str, provider: Any) -> list[dict[str, Any]]:
    """Return the data of a finished job, or else warn that it is missing."""
    try:
        if provider is None:
            raise LookupError("give load() the provider that ran it")
        patience = Patience(None, last_words=True)
        job = Service(provider).by_id(job_id, patience)
        if (status := status_of(job, patience)) != "DONE":
            raise LookupError(f"its status is {status}")
        result = remote_result(job, patience)
        return as_data(result, job_id, [each.metadata["circuit_metadata"] for each in result])
    except Exception as error:
        logger.warning("The shots of job %s are missing (%s).", job_id, told(error))
        return []


def _cancels(job_id: str, provider: Any) -> bool:
    """Cancel a job of a run that is not this process's, and say whether that worked."""
    with attempt_to_cancel(job_id) as patience:
        if provider is None:
            raise LookupError("this data has no provider, so cancel it at yours")
        cancel_job(Service(provider).by_id(job_id, patience), patience)
        return True
    return False


def started(experiment: BaseExperiment, run: Run) -> ContextualityData:
    """Start a run, and return the data that follows it."""
    # Given the experiment, the constructor would work out the run's metadata once more.
    data = ContextualityData(backend=experiment.backend, experiment_type=experiment.experiment_type)
    data._experiment, data._submitted = experiment, run.submitted
    data._show(run.state, {}, run)
    run.start(lambda jobs: data._show(run.state, jobs, run))
    data._jobs[run.job_id()] = run
    data._add_job_future(run)
    return data


def stored_geometry(metadata: dict[str, Any]) -> Geometry:
    """Return the geometry of an experiment's metadata, if this release can read the rest too."""
    check_format_version(metadata)
    return Geometry.__json_decode__(metadata["geometry"])
