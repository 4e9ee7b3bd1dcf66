"""The Sampler of IBM's runtime, on a device and in its local testing mode."""

import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.primitives import BaseSamplerV2
from qiskit.providers import BackendV2

from ...primitives._internal import part_in_use, timed_part
from ...transpiler._internal import active_qubits, is_simulator
from .._adapters import _runtime
from .._adapters._runtime import is_from_runtime
from .._adapters._samplers import backend_of
from .._clients import IBMJobClient, JobClient
from .._clients._ibm import activate_instance, active_instance_of
from .._errors import format_error, http_statuses
from .._retry import RetryPolicy
from ._base import CircuitRunner, JobRequest, RunSettings

logger = logging.getLogger(__name__)

# From the runtime's guide to twirling: by default it draws this many randomizations of a circuit,
_DEFAULT_RANDOMIZATIONS = 32
# and gives each of them at least this many shots.
_FEWEST_SHOTS_PER_RANDOMIZATION = 64
# Above so many qubits, local testing mode spends seconds on the noise of those not in use. Chosen
# to lie between IBM's 27-qubit snapshots and the next larger ones.
_LARGE_DEVICE = 30


class _RuntimeRunner(CircuitRunner):
    """Reads the runtime Sampler's options, and sets ours on a copy of it."""

    def __init__(
        self, backend: BackendV2 | None, sampler: BaseSamplerV2 | None, settings: RunSettings
    ) -> None:
        sampler = _default_sampler(backend) if sampler is None else sampler
        own_backend = backend_of(sampler)
        if own_backend is None:
            raise ValueError(
                "This runtime sampler does not tell its backend. Use qiskit_ibm_runtime.SamplerV2, "
                "or upgrade qiskit-ibm-runtime."
            )
        super().__init__(own_backend, _runtime.sampler_with_own_options(sampler), settings)
        self._options = self._sampler.options
        meas_type = self._options.execution.meas_type
        if isinstance(meas_type, str) and meas_type != "classified":
            raise ValueError(
                f"With meas_type={meas_type!r} the sampler returns IQ points, and the analysis "
                'needs bits. Set its options.execution.meas_type to "classified".'
            )
        self._set_twirling()
        self._set_decoupling()

    def _set_twirling(self) -> None:
        twirling = self._options.twirling
        if self._settings.twirling is not None:
            twirling.enable_gates = self._settings.twirling
            twirling.enable_measure = self._settings.twirling
        # An option that is not set is an object that counts as true in some versions.
        self.twirls = twirling.enable_gates is True or twirling.enable_measure is True

    def _set_decoupling(self) -> None:
        """Decide who inserts the pulses: the sampler, we, or nobody."""
        decoupling = self._options.dynamical_decoupling
        self._user_declined_decoupling = _is_turned_off(decoupling)
        if decoupling.enable is True:
            # The sampler has its own, unless the experiment's option says no.
            decoupling.enable = self._settings.dynamical_decoupling in (None, True)
        elif self._wants_decoupling and self.twirls:
            # Twirling would merge our pulses into its own gates, so they must be added after it.
            decoupling.enable = True
            decoupling.sequence_type = "XpXm"
        if self._sampler_decouples:
            # A qubit that is not in use never leaves its initial state.
            decoupling.skip_reset_qubits = True

    @property
    def _wants_decoupling(self) -> bool:
        if self._settings.dynamical_decoupling is None and self._user_declined_decoupling:
            return False
        return super()._wants_decoupling

    @property
    def _sampler_decouples(self) -> bool:
        return self._options.dynamical_decoupling.enable is True

    @property
    def _users_max_seconds(self) -> float | None:
        options = self._sampler.options
        in_environment = getattr(options.environment, "max_execution_time", None)
        return _number(options.max_execution_time) or _number(in_environment) or None

    @property
    def _users_repetition_delay(self) -> float | None:
        return _number(self._sampler.options.execution.rep_delay)

    def billed_shots(self, shots: int) -> int:
        """Return the shots that a circuit really gets: twirling rounds them up."""
        if not self.twirls:
            return shots
        randomizations = _number(self._options.twirling.num_randomizations)
        shots_each = _number(self._options.twirling.shots_per_randomization)
        if not shots_each and randomizations:
            shots_each = math.ceil(shots / randomizations)
        if not shots_each:
            shots_each = math.ceil(shots / _DEFAULT_RANDOMIZATIONS)
            shots_each = max(shots_each, _FEWEST_SHOTS_PER_RANDOMIZATION)
        return int(shots_each * (randomizations or math.ceil(shots / shots_each)))

    def _sampler_for_job(self) -> Any:
        """Return a copy of the sampler, whose options may be changed for one job."""
        if _runtime.is_closed(getattr(self._sampler, "mode", None)):
            raise RuntimeError(
                "The session is closed. Call block_for_results() inside its with block, so that "
                "it stays open for every round."
            )
        return _runtime.sampler_with_own_options(self._sampler)


class LocalRuntimeRunner(_RuntimeRunner):
    """The runtime's Sampler on a fake backend or on Aer."""

    @classmethod
    def accepts(cls, backend: BackendV2 | None, sampler: BaseSamplerV2 | None) -> bool:
        """Accept a runtime sampler whose own backend is simulated."""
        return is_from_runtime(sampler) and is_simulator(backend_of(sampler))

    def _submit(self, request: JobRequest, seed: int, tag: str | None, retry: RetryPolicy) -> Any:
        sampler = self._sampler_for_job()
        sampler.options.simulator.seed_simulator = seed
        if is_from_runtime(self.backend) and self.backend.num_qubits > _LARGE_DEVICE:
            part = part_in_use(self.backend, request.circuits)
            sampler = _runtime.local_sampler_on(sampler, part)
        return sampler.run(request.circuits, shots=request.shots)


class IBMRuntimeRunner(_RuntimeRunner):
    """The runtime's Sampler on one of IBM's devices, in job mode, a batch or a session."""

    def __init__(
        self, backend: BackendV2 | None, sampler: BaseSamplerV2 | None, settings: RunSettings
    ) -> None:
        super().__init__(backend, sampler, settings)
        if self._options.environment.private is True and not _runtime.can_decode_results():
            raise ValueError(
                "With this version of qiskit-ibm-runtime, a private job's result could be lost. "
                "Upgrade qiskit-contextuality, or leave the sampler's option private out."
            )

    @classmethod
    def accepts(cls, backend: BackendV2 | None, sampler: BaseSamplerV2 | None) -> bool:
        """Accept a runtime sampler, or one of IBM's devices with no sampler."""
        if sampler is None:
            return is_from_runtime(backend) and not is_simulator(backend)
        return is_from_runtime(sampler)

    @property
    def _is_mock(self) -> bool:
        return getattr(self.backend, "is_mock", False) is True

    @property
    def ran_on(self) -> str:
        """What the shots come from."""
        if self._is_mock:
            return f"{self.backend.name} (a mock device, whose data is random)"
        return super().ran_on

    def _remote_job_client(self) -> JobClient:
        instance = _runtime.instance_of(self.backend)
        return IBMJobClient(self.backend.service, instance, mock=self._is_mock)

    def _submit(self, request: JobRequest, seed: int, tag: str | None, retry: RetryPolicy) -> Any:
        sampler = self._sampler_for_job()
        environment = sampler.options.environment
        environment.job_tags = [*(environment.job_tags or ()), tag]
        circuits = _UnlessStopped(request.circuits, retry)
        try:
            with _instance_in_use(self.backend.service, self.job_client.instance):
                if not self._sampler_decouples:
                    return sampler.run(circuits, shots=request.shots)
                target = timed_part(self.backend.target, active_qubits(*request.circuits))
                return _runtime.run_on_part_of_device(sampler, circuits, request.shots, target)
        except Exception as error:
            in_session = getattr(sampler, "mode", None) is not None
            if in_session and HTTPStatus.CONFLICT in http_statuses(error):
                raise RuntimeError(
                    f"The batch or session has closed ({format_error(error)}). Open a new one, "
                    "and run the experiment again with the same checkpoint."
                ) from error
            raise


class _UnlessStopped(list[QuantumCircuit]):
    """Circuits that cannot be read once the run has been stopped.

    Reading them is the last thing that a sampler does with an object of ours before it submits.
    """

    def __init__(self, circuits: list[QuantumCircuit], retry: RetryPolicy) -> None:
        super().__init__(circuits)
        self._retry = retry

    def __iter__(self) -> Iterator[QuantumCircuit]:
        self._retry.raise_if_stopped()
        return super().__iter__()


@contextmanager
def _instance_in_use(service: Any, instance: str | None) -> Iterator[None]:
    """Make the backend's instance the active one while a job is sent, and then the user's again.

    Runtime 0.45 sends a job to whichever instance is active. Later ones change it, and leave it so.
    """
    users_instance = active_instance_of(service)
    try:
        activate_instance(service, instance)
        yield
    finally:
        try:
            activate_instance(service, users_instance)
        except Exception:
            # The job may exist by now, so nothing may be raised.
            logger.debug("The active instance may not have been restored.", exc_info=True)


def _default_sampler(backend: BackendV2 | None) -> BaseSamplerV2:
    """Return the Sampler that the installed runtime recommends, in job mode."""
    try:
        # From 0.50 on, this is complete, and the one at the top is deprecated until 0.52.
        from qiskit_ibm_runtime.executor_sampler import Sampler
    except ImportError:
        from qiskit_ibm_runtime import SamplerV2 as Sampler
    return Sampler(mode=backend)


def _is_turned_off(decoupling: Any) -> bool:
    """Say whether the user has set a sampler's ``enable`` to false, as opposed to leaving it."""
    # The client-side sampler's default is false too, and its options tell which were given. The
    # server-side sampler's default is a marker.
    given = getattr(decoupling, "model_fields_set", {"enable"})
    return decoupling.enable is False and "enable" in given


def _number(option: Any) -> float | None:
    """Return an option's value, unless it is "auto" or the marker for one that is not set."""
    return option if isinstance(option, int | float) else None
