"""The experiment data of a run."""

from __future__ import annotations

import logging
import os
import sys
from pathlib import Path
from typing import Any

from qiskit.providers import JobStatus
from qiskit_experiments.database_service import Qubit
from qiskit_experiments.framework import BaseExperiment, ExperimentDecoder, ExperimentEncoder

from .._display import Rows, as_html, as_text
from .._encoding import encodable
from .._execution._internal import (
    Run,
    RunState,
    SubmittedCircuits,
    can_fetch_jobs,
    cancel_job,
    fetch_results,
    find_job,
    format_error,
    provider_of,
)
from .._metadata import check_format_version
from .._progress import activity
from .._reports import ANALYSES, geometry_row, summarize, write_report
from ..geometry import Geometry
from ._framework import GrowingExperimentData

logger = logging.getLogger(__name__)

# The file in which an experiment service keeps the counts.
_COUNTS_FILE = "counts.json"
# The version of that file's format.
_COUNTS_VERSION = 1


class ContextualityData(GrowingExperimentData):
    """What ``run`` returns: experiment data that grows round by round.

    ``job_ids`` lists the provider's jobs as soon as they exist. If a round fails, the earlier
    ones are still analysed, ``status()`` is ``ERROR`` and ``errors()`` gives the cause.

    ``print(data)`` shows the result, and so does a notebook. A pickle or a JSON file of the data
    holds no account and no absolute path, so a device's ``backend`` is ``None`` once it is loaded.
    """

    # The run that fills the data, in the process that started it.
    _active_run: Run | None = None
    # Data that was stored as JSON, or by a release before 0.3, has no circuits.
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
        data._show(state)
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

    def _show(self, state: RunState) -> None:
        """Bring the data up to date with a run's state."""
        self.metadata.update(state.metadata)
        self.metadata["device_components"] = [Qubit(q) for q in state.metadata["physical_qubits"]]
        known = set(self.job_ids)
        self.job_ids.extend(job_id for job_id in state.job_ids if job_id not in known)
        self._extend_data(state.data)

    def jobs(self) -> list[Any]:
        """Return the provider's own jobs, so that ``job.usage()`` and the like can be asked.

        Returns:
            The jobs of ``job_ids``. One that another process submitted is fetched from the
            provider. It is left out if it was a simulation, or if it cannot be fetched.
        """
        held = self._active_run.jobs if self._active_run else {}
        provider = self._provider_of_jobs()
        jobs = []
        for job_id in self.job_ids:
            job = held.get(job_id)
            if job is None and provider is not None:
                job = find_job(job_id, provider)
            if job is not None:
                jobs.append(job)
        return jobs

    def _provider_of_jobs(self) -> Any | None:
        return self.backend if can_fetch_jobs(self.backend) else provider_of(self)

    def copy(self, copy_results: bool = True) -> ContextualityData:
        """Copy the data as it is now.

        Args:
            copy_results: Whether the analysis results and figures are copied too.

        Returns:
            The copy, which has an id of its own.
        """
        twin = self._copy_of_same_class(copy_results)
        twin._active_run = self._active_run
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
            if self._is_saved:
                stored = {"version": _COUNTS_VERSION, "data": self.data()}
                self.service.file_upload(
                    self.experiment_id, _COUNTS_FILE, stored, json_encoder=ExperimentEncoder
                )
        except Exception as error:
            if not suppress_errors:
                raise
            logger.error("The counts were not saved (%s).", format_error(error))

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
                experiment_id, _COUNTS_FILE, json_decoder=ExperimentDecoder
            )
            if stored["version"] != _COUNTS_VERSION:
                raise ValueError(
                    f"The counts of {experiment_id} need a later qiskit-contextuality."
                )
            data.add_data(stored["data"])
        counted = {datum["job_id"] for datum in data.data()}
        for job_id in data.job_ids:
            if job_id not in counted:
                data.add_data(fetch_results(job_id, provider))
        return data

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
            with activity(f"Running on {self.metadata.get('ran_on', self.backend_name)}"):
                return super().block_for_results(timeout)
        except KeyboardInterrupt:
            if self._active_run is not None:
                self._active_run.interrupt()
                super().block_for_results(timeout)
            raise

    def job_status(self) -> JobStatus:
        """Tell how the run stands.

        Returns:
            The status of the run as a whole, and not of any one job.
        """
        return self._active_run.status() if self._active_run else JobStatus.DONE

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
        if self._active_run is not None:
            self._active_run.cancel()
            live = self._active_run.live_jobs
        else:
            provider = self._provider_of_jobs()
            listed = self.metadata.get("live_jobs", ())
            live = [job_id for job_id in listed if not cancel_job(job_id, provider)]
        self.metadata["live_jobs"] = live
        return not live

    def _rows(self) -> Rows:
        """Return the result as the command line prints it, or else how the run stands."""
        standing = [("Status", self.status().name), ("Jobs", str(len(self.job_ids)))]
        if errors := self.errors().strip():
            standing.append(("Error", errors.splitlines()[-1]))
        if "geometry" not in self.metadata:
            return standing
        geometry = stored_geometry(self.metadata)
        heading = geometry_row(self.metadata.get("input"), geometry)
        # Summing up would wait for the analysis, and showing an object must not.
        if self._is_busy:
            return [heading, *standing]
        try:
            summary = summarize(geometry, self)
        except KeyError:
            # The results are those of the user's own analysis, or of an earlier release's.
            names = self.analysis_results(dataframe=True)["name"]
            return [heading, *standing, ("Results", ", ".join(names))]
        return [heading, *(standing if summary is None else summary[1])]

    def __str__(self) -> str:
        return encodable(as_text(self._rows()), sys.stdout)

    def _repr_html_(self) -> str:
        return as_html(self.experiment_type, self._rows())

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        state.pop("_active_run", None)
        state["_submitted"] = self._submitted.for_storage(self.job_ids)
        return state


def start_run(experiment: BaseExperiment, run: Run) -> ContextualityData:
    """Start a run, and return the data that follows it."""
    data = ContextualityData(backend=experiment.backend, experiment_type=experiment.experiment_type)
    data._active_run = run
    data._submitted = run.submitted
    data._show(run.state)
    data._attach(experiment, run)
    run.start(on_change=lambda: data._show(run.state))
    return data


def stored_geometry(metadata: dict[str, Any]) -> Geometry:
    """Return the geometry of an experiment's metadata, if this release can read the rest too."""
    check_format_version(metadata)
    return Geometry.__json_decode__(metadata["geometry"])
