"""IBM's cloud, played in this process, beneath the runtime's own client classes.

The service object, the backend, sessions, the Sampler, the jobs and the encoding of requests and
results are all the runtime's. ``Cloud`` takes the place of the class that would speak HTTP. It
serves both kinds of Sampler: the one that posts its circuits as they are, and the one that prepares
them itself and posts to the Executor. Shots have no noise.
"""

import copy
import json
import threading
from dataclasses import dataclass
from functools import cache, cached_property, partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import qiskit_ibm_runtime as runtime
from qiskit.primitives import PrimitiveResult
from qiskit_aer.primitives import SamplerV2 as AerSampler
from qiskit_ibm_runtime.api.auth import CloudAuth
from qiskit_ibm_runtime.api.exceptions import RequestsApiError
from qiskit_ibm_runtime.api.session import RetrySession

from tests.experiments.doubles import simulable

INSTANCES = ("crn:first", "crn:second")
API_KEY = "made-up-api-key-4711"
_SNAPSHOTS = Path(runtime.__file__).parent / "fake_provider" / "backends"

#: Where a request can fail. After "reply" fails the job exists, and the client does not know it.
#: By "transfer" a private result has left the service for good.
CALLS = (
    *("usage", "backend_status", "submit", "reply", "poll"),
    *("download", "transfer", "list", "instances", "cancel", "metrics"),
)


def outage():
    return RequestsApiError("connection reset", -1)


def refusal(code=403):
    return RequestsApiError("not allowed", code)


def unauthorized():
    """HTTP 401, for which the runtime has an error of its own, without the status."""
    return runtime.exceptions.IBMNotAuthorizedError("401 Client Error: Unauthorized")


def has_snapshot(name):
    return (_SNAPSHOTS / name).is_dir()


@cache
def _snapshot(name, part):
    return next((_SNAPSHOTS / name).glob(f"{part}_*.json")).read_text()


@dataclass
class PostedJob:
    id: str
    program: str
    request: str
    tags: list
    session: str | None
    status: str
    instance: str
    private: bool = False
    #: Replaces the text of the result.
    forged: str | None = None
    #: The seconds that it is charged for, or ``None`` while the service is adding them up.
    usage: float | None = 3.0

    @cached_property
    def _decoded(self):
        if self.program == "sampler":
            return json.loads(self.request, cls=runtime.RuntimeDecoder)
        from qiskit_ibm_runtime.quantum_program import params_converters

        version = json.loads(self.request)["schema_version"]
        converter = params_converters.QUANTUM_PROGRAM_PARAMS_CONVERTERS[version]
        return converter.decoder(converter.model.model_validate_json(self.request))[0]

    @property
    def circuits(self):
        """The circuits as the service received them."""
        if self.program == "sampler":
            return [pub[0] for pub in self._decoded["pubs"]]
        return [item.circuit for item in self._decoded.items]

    @property
    def shots(self):
        """The shots that the job is billed for."""
        if self.program == "sampler":
            return sum(pub[2] for pub in self._decoded["pubs"])
        return sum(self._decoded.shots * item.size() for item in self._decoded.items)

    @cached_property
    def result(self):
        return self._from_sampler() if self.program == "sampler" else self._from_executor()

    def _from_sampler(self):
        pubs = [(simulable(circuit), None, shots) for circuit, _, shots in self._decoded["pubs"]]
        results = list(AerSampler(seed=1).run(pubs).result())
        for result in results:
            del result.metadata["simulator_metadata"]
        return json.dumps(PrimitiveResult(results), cls=runtime.RuntimeEncoder)

    def _from_executor(self):
        from ibm_quantum_schemas import common

        request = json.loads(self.request)
        is_compressed = request["schema_version"] >= "v2"
        model = common.CompressedTensorModel if is_compressed else common.TensorModel
        program, items = self._decoded, []
        for item in program.items:
            arrays = _execute(item, program.shots)
            tensors = {name: model.from_numpy(a) for name, a in arrays.items()}
            results = {name: each.model_dump(mode="json") for name, each in tensors.items()}
            items.append({"results": results, "metadata": {}})
        echoed = {
            key: request["quantum_program"][key] for key in ("passthrough_data", "semantic_role")
        }
        head = {"schema_version": request["schema_version"], "metadata": {"chunk_timing": []}}
        return json.dumps(head | echoed | {"data": items})


def _execute(item, shots):
    """The arrays of one item of an Executor program, which is twirled if it has a samplex."""
    circuit, arrays, values = simulable(item.circuit), {}, None
    if hasattr(item, "samplex"):
        item.samplex.finalize()
        arrays = dict(item.samplex.sample(item.samplex_arguments, item.size(), rng=1))
        values = np.asarray(arrays.pop("parameter_values"), dtype=float)
    [result] = AerSampler(seed=1).run([(circuit, values, shots)]).result()
    return arrays | {name: bits.to_bool_array("little") for name, bits in result.data.items()}


class Cloud:
    """One device and its queue, on an account with two instances.

    Args:
        snapshot: The name of a fake backend, whose configuration and calibration the device has.
        edit: May change the calibration data, in place.
        mock: Whether the device is one of the mocks that IBM offers for dry runs.
        fractional: Whether it has ``rzz`` and ``rx``, and the user has asked for them.
        quick_reset: Whether it has ``reset_2``.

    Attributes:
        backend: The device, as ``service.backend(name)`` gives it.
        jobs: The jobs that were accepted.
        calls: The name of every request so far.
        new_status: Gives the status of a new job from its number.
        on_call: Is told the name of each request, and may raise or block.
    """

    _instance = INSTANCES[0]

    def __init__(
        self, snapshot="manila", edit=None, mock=False, fractional=False, quick_reset=False
    ):
        self._configuration = json.loads(_snapshot(snapshot, "conf"))
        self._configuration["backend_name"] = self._name = f"{'mock' if mock else 'ibm'}_{snapshot}"
        self._class = "mock" if mock else "qpu"
        self._calibration = json.loads(_snapshot(snapshot, "props"))
        if fractional:
            _add_fractional_gates(self._configuration, self._calibration)
        if quick_reset:
            _add_quick_reset(self._configuration, self._calibration)
        if edit:
            edit(self._calibration)
        self.jobs, self.calls = [], []
        self.new_status = lambda number: "Completed"
        self.on_call = lambda call: None
        self._progress = threading.Condition()
        self._fractional = fractional
        self.backend = self.log_in()
        self.service = self.backend.service

    def log_in(self, instance=INSTANCES[0], active=None):
        """Return the device from a new service, as after a restart, with any instance active."""
        # Its constructor would log in.
        service = object.__new__(runtime.QiskitRuntimeService)
        clients = {name: _Client(self, name) for name in {instance, active or instance}}
        vars(service).update(
            _channel="ibm_quantum_platform",
            _active_api_client=clients[instance],
            _api_clients=clients,
            _create_new_cloud_api_client=partial(_Client, self),
            _account=SimpleNamespace(
                instance=instance, token=API_KEY, list_instances=self._list_instances
            ),
            _all_instances=[],
            _default_instance=True,
            _instance_auto=False,
            _saved_instances=[],
            _backend_configs={},
            _backend_instance_groups=[],
            _backends_info_per_instance={},
        )
        backend = service.backend(self._name, use_fractional_gates=self._fractional)
        service._active_api_client = clients[active or instance]
        return backend

    def _list_instances(self):
        self._reach("instances")
        return [{"crn": name} for name in INSTANCES]

    def __deepcopy__(self, memo):
        return self

    @property
    def shots(self):
        """The shots of all jobs that were not cancelled."""
        return sum(job.shots for job in self.jobs if job.status != "Cancelled")

    @property
    def statuses(self):
        return [job.status for job in self.jobs]

    def fail(self, call, error=outage, *, skip=0, times=1):
        """Let ``skip`` requests of a kind pass from now on, and then fail so many."""
        first, earlier = self.calls.count(call) + skip, self.on_call

        def on_call(reached):
            earlier(reached)
            if reached == call and first < self.calls.count(call) <= first + times:
                raise error()

        self.on_call = on_call

    def recover(self):
        self.on_call = lambda call: None

    def wait_until(self, condition):
        with self._progress:
            assert self._progress.wait_for(condition, timeout=60)

    def wait_for_jobs(self, number):
        """Wait until the client has sent so many jobs, and has turned to polling."""
        self.wait_until(lambda: len(self.jobs) == number and self.calls[-1] == "poll")

    def _reach(self, call):
        assert call in CALLS
        with self._progress:
            self.calls.append(call)
            self._progress.notify_all()
        self.on_call(call)

    def _job(self, job_id):
        for job in self.jobs:
            if job.id == job_id:
                return job
        raise refusal(404)

    def _described(self, job):
        return {
            "id": job.id,
            "backend": self._name,
            "program": {"id": job.program},
            "tags": job.tags,
            "private": job.private,
            "state": {"status": job.status},
        }

    # The rest is the interface of the runtime's HTTP client, some of it for a given instance.

    def list_backends(self, *args):
        return [{"name": self._name, "class": self._class}]

    def backend_configuration(self, *args, **kwargs):
        return copy.deepcopy(self._configuration)

    def backend_properties(self, *args, **kwargs):
        return copy.deepcopy(self._calibration)

    def backend_status(self, name):
        self._reach("backend_status")
        status = {"operational": True, "pending_jobs": 0, "status_msg": "active"}
        return status | {"backend_name": name, "backend_version": "1.0.0"}

    def cloud_usage(self):
        self._reach("usage")
        return {}

    def create_session(self, *args, **kwargs):
        return {"id": "session"}

    def close_session(self, session_id):
        pass

    def program_run(self, instance, program_id, params, job_tags, session_id, private, **rest):
        self._reach("submit")
        number, request = len(self.jobs), json.dumps(params, cls=runtime.RuntimeEncoder)
        tags, status = list(job_tags or ()), self.new_status(number)
        job = PostedJob(f"job-{number}", program_id, request, tags, session_id, status, instance)
        job.private = bool(private)
        self.jobs.append(job)
        self._reach("reply")
        return self._described(job)

    def job_get(self, instance, job_id, **rest):
        self._reach("poll")
        if (job := self._job(job_id)).instance != instance:
            raise refusal(404)
        return self._described(job)

    def jobs_get(self, instance, job_tags, include_mocks=False, **rest):
        self._reach("list")
        listed = self.jobs if include_mocks or self._class != "mock" else []
        own = [job for job in listed[::-1] if job.instance == instance]
        found = [self._described(job) for job in own if set(job_tags or ()) <= set(job.tags)]
        return {"jobs": found, "count": len(found)}

    def job_results(self, job_id):
        self._reach("download")
        job = self._job(job_id)
        if job.status == "Failed":
            return "The device lost its calibration."
        text = job.result if job.forged is None else job.forged
        if job.private:
            job.forged = ""
        self._reach("transfer")
        return text

    def job_metadata(self, job_id):
        self._reach("metrics")
        seconds = self._job(job_id).usage
        if seconds is None:
            return {"usage": {"status": "pending", "quantum_seconds": 0}}
        # Older runtimes read the first of these, and newer ones the second.
        charged = {"quantum_seconds": seconds, "qpu_charge_time_seconds": seconds}
        return {"usage": charged | {"status": "completed"}}

    def job_cancel(self, job_id):
        self._reach("cancel")
        if (job := self._job(job_id)).status not in ("Queued", "Running"):
            raise refusal(409)
        job.status = "Cancelled"


class _Client:
    """The HTTP client of one instance, which sees that instance's jobs alone."""

    def __init__(self, cloud, instance):
        self._cloud, self._instance = cloud, instance
        # As in the real client, this holds the key and a lock. No request is made through it.
        account = CloudAuth(API_KEY, "crn:v1:bluemix:public:quantum-computing:us-east:a/b:c::")
        self._session = RetrySession("http://127.0.0.1", auth=account)

    def __deepcopy__(self, memo):
        return self

    def __getattr__(self, name):
        request = getattr(self._cloud, name)
        scoped = name in ("program_run", "job_get", "jobs_get")
        return partial(request, self._instance) if scoped else request


def _add_like(configuration, calibration, old, new):
    """Give a snapshot a new operation, with the places and figures of an old one."""
    configuration["supported_instructions"].append(new)
    for gates, key in ((configuration["gates"], "name"), (calibration["gates"], "gate")):
        gates += [copy.deepcopy(each) | {key: new} for each in gates if each[key] == old]


def _add_fractional_gates(configuration, calibration):
    entangler = next(name for name in ("cz", "ecr", "cx") if name in configuration["basis_gates"])
    for old, new in ((entangler, "rzz"), ("sx", "rx")):
        configuration["basis_gates"].append(new)
        _add_like(configuration, calibration, old, new)


def _add_quick_reset(configuration, calibration):
    _add_like(configuration, calibration, "reset", "reset_2")
    signature = {"name": "reset_2", "num_qubits": 1, "num_clbits": 0, "parameters": []}
    configuration.setdefault("instruction_signatures", []).append(signature)
    for gate in calibration["gates"]:
        for figure in gate["parameters"] if gate["gate"] == "reset_2" else ():
            figure["value"] /= 2
