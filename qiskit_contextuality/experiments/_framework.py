"""The adapter to Qiskit Experiments: all use of its private attributes, each with its reason.

The package is pinned to one minor version, and the tests of ``tests/execution`` exercise each use.
"""

from __future__ import annotations

import copy
import math
import os
import time
from concurrent import futures
from dataclasses import replace
from typing import Any, Self

from qiskit.providers import Backend
from qiskit_experiments.framework import BaseExperiment, ExperimentConfig, ExperimentData

from .._execution._internal import WAIT_STEP, Run, without_folders
from ..transpiler._internal import is_simulator


def _holds_account(backend: Any) -> bool:
    """Say whether a value is a backend that may hold its provider's client, and so an API key."""
    return isinstance(backend, Backend) and not is_simulator(backend)


class StorableExperiment(BaseExperiment):
    """An experiment that leaves a provider's backend out of its pickles and its JSON.

    Private: the framework keeps the backend in three attributes, and has no way to unset it.
    """

    def __getstate__(self) -> dict[str, Any]:
        state = dict(vars(self))
        if _holds_account(self.backend):
            state.update(_backend=None, _backend_data=None)
        state["__init_kwargs__"] = _without_accounts(self.__init_kwargs__)
        return state

    def __json_encode__(self) -> ExperimentConfig:
        config = self.config()
        return replace(config, kwargs=_without_accounts(config.kwargs))

    # Without these two, a copy would be made from the stored state, and would lose its backend.

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__.update(vars(self))
        return twin

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        twin = object.__new__(type(self))
        memo[id(self)] = twin
        twin.__dict__.update(copy.deepcopy(vars(self), memo))
        return twin


def _without_accounts(arguments: dict[str, Any]) -> dict[str, Any]:
    return {name: None if _holds_account(value) else value for name, value in arguments.items()}


def _without_absolute_checkpoint(experiment: BaseExperiment | None) -> BaseExperiment | None:
    """Return a copy of an experiment that names no checkpoint by its absolute path."""
    if not isinstance(experiment, StorableExperiment):
        return experiment
    twin = experiment.copy()
    if os.path.isabs(twin.experiment_options.checkpoint or ""):
        twin.set_experiment_options(checkpoint=None)
    if os.path.isabs(twin.__init_kwargs__.get("checkpoint") or ""):
        twin.__init_kwargs__ = twin.__init_kwargs__ | {"checkpoint": None}
    return twin


class GrowingExperimentData(ExperimentData):
    """Experiment data to which a run adds results while the analysis waits for it."""

    def _attach(self, experiment: BaseExperiment, run: Run) -> None:
        """Make the analysis wait for a run, as it would for a job.

        Private: given the experiment, the constructor would work out the metadata once more, and
        for another backend than the run's.
        """
        self._experiment = experiment
        self.add_jobs([run])
        # No service knows the run, so it is none of the user's jobs.
        self.job_ids.remove(run.job_id())

    def _extend_data(self, all_results: list[dict[str, Any]]) -> None:
        """Add those of a run's results that are not here yet.

        Private: ``add_data`` logs a warning whenever an analysis is waiting.
        """
        with self._result_data.lock:
            for result in all_results[len(self._result_data) :]:
                self._result_data.append(result)

    def _retrieve_data(self) -> None:
        """Fetch nothing. The framework would fetch each job again, and count its shots twice."""

    def _wait_for_futures(
        self, futs: list[futures.Future], name: str = "futures", timeout: float | None = None
    ) -> bool:
        """Wait in short steps, since on Windows Ctrl-C does not end a long wait."""
        end = math.inf if timeout is None else time.monotonic() + timeout
        while (left := end - time.monotonic()) > 0:
            if not futures.wait(futs, timeout=min(left, WAIT_STEP)).not_done:
                break
        return super()._wait_for_futures(futs, name, timeout=0)

    @property
    def _is_busy(self) -> bool:
        """Whether a run or an analysis goes on. ``status()`` hides an analysis after a failure."""
        pending = [*self._job_futures.values(), *self._analysis_futures.values()]
        return not all(future.done() for future in pending)

    @property
    def _is_saved(self) -> bool:
        """Whether ``save`` has worked, which it does not say when it suppresses errors."""
        return bool(self._created_in_db)

    def _copy_of_same_class(self, copy_results: bool) -> Self:
        """Return what ``ExperimentData.copy`` does, which always constructs that base class."""
        twin = type(self)()
        twin.__dict__.update(vars(ExperimentData.copy(self, copy_results)))
        return twin

    def __getstate__(self) -> dict[str, Any]:
        """Leave out all that holds an account. The framework leaves it out of JSON alone."""
        state = super().__getstate__()
        state.update(self._without_paths(), _provider=None, _service=None)
        if _holds_account(self.backend):
            state.update(_backend=None, _backend_data=None)
        return state

    def __json_encode__(self) -> dict[str, Any]:
        return super().__json_encode__() | self._without_paths()

    def _without_paths(self) -> dict[str, Any]:
        """Return the attributes that could name a folder of this computer, without it."""
        callbacks = self._analysis_callbacks.copy_object()
        for callback_id, callback in callbacks.items():
            if callback.error_msg:
                # It is a traceback.
                message = without_folders(callback.error_msg)
                callbacks[callback_id] = replace(callback, error_msg=message)
        experiment = _without_absolute_checkpoint(self.experiment)
        return {"_experiment": experiment, "_analysis_callbacks": callbacks}
