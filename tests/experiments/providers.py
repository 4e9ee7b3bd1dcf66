"""Backends with the habits of other providers, as their sources show them, simulated here."""

import threading
from types import SimpleNamespace

from qiskit.providers import BackendV2, JobStatus, Options
from qiskit.transpiler import Target
from qiskit_aer import AerSimulator

from qiskit_contextuality.primitives._internal import reuses_measured_qubits

GATES = ["cx", "rz", "sx", "x", "measure"]


class RemoteJob:
    def __init__(self, backend, circuits, shots):
        self._backend, self._id = backend, f"job-{len(backend.jobs)}"
        self.circuits, self.shots, self.state = circuits, shots, backend.new_state
        self.waited_for = threading.Event()

    def job_id(self):
        return self._id

    def status(self):
        return self.state

    def cancel(self):
        self.state = JobStatus.CANCELLED

    def result(self):
        self.waited_for.set()
        self._backend.on_result()
        if self.state != JobStatus.DONE:
            raise TimeoutError("The client has waited for long enough.")
        return AerSimulator().run(self.circuits, shots=self.shots, seed_simulator=1).result()


class Remote(BackendV2):
    """Has no provider, and knows no option but ``shots``."""

    max_circuits = None

    def __init__(self, name="remote", gates=(*GATES, "reset"), **attributes):
        super().__init__(name=name)
        self._target = Target.from_configuration(list(gates), 8)
        self.jobs, self.new_state, self.on_result = [], JobStatus.DONE, lambda: None
        vars(self).update(attributes)

    @property
    def target(self):
        return self._target

    @classmethod
    def _default_options(cls):
        return Options(noise_model="ideal")

    @property
    def circuits(self):
        return [circuit for job in self.jobs for circuit in job.circuits]

    def run(self, circuits, shots):
        self.jobs.append(
            RemoteJob(self, circuits if isinstance(circuits, list) else [circuits], shots)
        )
        return self.jobs[-1]


class Retrieving(Remote):
    def retrieve_job(self, job_id):
        return next(job for job in self.jobs if job.job_id() == job_id)


class IonQ(Retrieving):
    __module__ = "qiskit_ionq.ionq_backend"

    def __init__(self, simulator=False, gateset="qis"):
        super().__init__("ionq", _simulator=simulator, _max_shots=1 if simulator else 10_000)
        self.gateset = lambda: gateset

    def run(self, circuits, shots):
        listed = isinstance(circuits, list)
        if listed and any(map(reuses_measured_qubits, circuits)):
            raise ValueError("A mid-circuit measurement needs a job of a single circuit.")
        if not listed and self._simulator and self.options.noise_model == "ideal":
            raise ValueError("The ideal simulator has no single shots.")
        return super().run(circuits, shots)


class Braket(Retrieving):
    __module__ = "qiskit_braket_provider.providers.braket_backend"

    def __init__(self, kind="QPU"):
        properties = SimpleNamespace(service=SimpleNamespace(shotsRange=(1, 20)))
        device = SimpleNamespace(type=SimpleNamespace(value=kind), properties=properties)
        super().__init__("SV1" if kind == "SIMULATOR" else "Garnet", GATES, _device=device)

    def run(self, circuits, shots, verbatim=False):
        return super().run(circuits, shots)


class AQT(Remote):
    """Fetches only the jobs that were asked to persist."""

    __module__ = "qiskit_aqt_provider._cloud.resource"
    MAX_SHOTS = 20

    def __init__(self):
        super().__init__("ibex", GATES, persisted={})

    def run(self, circuits, shots):
        job = super().run(circuits, shots)
        job.persist = lambda: self.persisted.update({job.job_id(): job})
        return job

    def restore_job(self, job_id):
        return self.persisted[job_id]
