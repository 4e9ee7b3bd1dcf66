import os
import signal
import warnings
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import closing

import pytest

from qiskit_contextuality import geometries
from qiskit_contextuality.classical import solve_degree
from qiskit_contextuality.classical._workers import Task, Workers
from tests.geometry.oracles import random_geometry


class Watched(Executor):
    """Calls ``before`` with the number of each task that it passes on."""

    def __init__(self, inner, before):
        self.inner, self.before, self.count = inner, before, 0

    def submit(self, function, *arguments):
        self.count += 1
        self.before(self.count)
        return self.inner.submit(function, *arguments)


class Failing(Executor):
    def submit(self, function, *arguments):
        future = Future()
        future.set_exception(BrokenExecutor("no worker is left"))
        return future


def test_result_does_not_depend_on_the_executor_which_stays_open():
    space = geometries.symplectic(3)
    with ThreadPoolExecutor(5) as pool:
        watched = Watched(pool, lambda count: None)
        assert solve_degree(space, seed=0, executor=watched) == solve_degree(space, seed=0)
        assert watched.count > 0
        assert pool.submit(int).result() == 0


def test_work_goes_on_when_the_executor_fails():
    closed = ThreadPoolExecutor()
    closed.shutdown()
    for executor in (closed, Failing()):
        with pytest.warns(RuntimeWarning, match="continues on this machine") as caught:
            result = solve_degree(geometries.hyperbolic_quadric(3), seed=0, executor=executor)
        assert (result.lower, result.upper, len(caught)) == (21, 21, 1)


def test_fault_of_a_task_is_not_hidden():
    with closing(Workers()) as workers, pytest.raises(ZeroDivisionError):
        workers.run([Task(lambda stop: 1 // 0, print)])


@pytest.mark.slow
def test_dask_cluster_that_loses_a_worker():
    distributed = pytest.importorskip("distributed")
    # Six heuristics come first, and then an enumeration in eight tasks.
    geometry = random_geometry(30, 64, seed=2)
    expected = solve_degree(geometry, seed=0, time_limit=None)
    assert expected.certificate["parts"][0]["method"] == "enumeration"
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster) as client,
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("error", "The executor failed")
        address, pid = client.run(os.getpid).popitem()

        def lose_a_worker(count):
            if count == 11:
                os.kill(pid, signal.SIGTERM)

        executor = Watched(client.get_executor(), lose_a_worker)
        assert solve_degree(geometry, seed=0, executor=executor, time_limit=120) == expected
        assert executor.count >= 14
        assert address not in client.nthreads()
