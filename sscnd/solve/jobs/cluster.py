"""Jobs on a Dask cluster. Its workers need the same version of sscnd."""

import logging
import pickle
import pkgutil
import threading
import time
import uuid
from typing import Any

from sscnd.errors import InputError
from sscnd.model.network import Network
from sscnd.solve.jobs.job import Job, Outcome, WorkerLostError, run_job
from sscnd.solve.runtime.clock import Stop
from sscnd.version import __version__

CONNECT_SECONDS = 10
POLL_SECONDS = 0.2
LAST_WORD_SECONDS = 0.8  # how long a stopped job may take to hand in what it has

log = logging.getLogger(__name__)


class Cluster:
    """One job at a time for each of the workers' threads. The scheduler repeats the job of a worker that dies."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError('A cluster needs Dask. Install it with: pip install "sscnd[cluster]"') from None
        try:
            self._client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"cluster: no Dask scheduler answers at {address} ({error}). Start one with `dask scheduler`, "
                "and give the address that it prints, such as tcp://127.0.0.1:8786."
            ) from None
        try:
            self.slots = self._count_threads(address)
        except BaseException:
            self.close()
            raise
        self._halt = distributed.Event(f"sscnd-halt-{uuid.uuid4().hex}", self._client)
        self._networks: dict[Network, Any] = {}
        self._lock = threading.Lock()

    def _count_threads(self, address: str) -> int:
        try:
            self._client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(f"cluster: {address} has no workers. Start some with `dask worker {address}`.") from None
        # Every Python has this function. One of ours may be missing, and a lambda's bytecode crashes another version.
        versions = self._client.run(pkgutil.resolve_name, "sscnd.version:__version__", on_error="return")
        if wrong := [worker for worker, version in versions.items() if version != __version__]:
            raise InputError(f"cluster: install sscnd {__version__} on every worker; {wrong[0]} does not have it.")
        return max(sum(self._client.nthreads().values()), 1)

    def run(self, network: Network, job: Job, stop: Stop) -> Outcome:
        try:
            future = self._client.submit(_run_remotely, self._sent(network), job, self._halt.name, pure=False)
            finished = threading.Event()
            future.add_done_callback(lambda _: finished.set())
            while not finished.wait(POLL_SECONDS):
                if stop():
                    self._halt.set()
                    return future.result() if finished.wait(LAST_WORD_SECONDS) else Outcome()
                if not self._client.nthreads():
                    future.cancel()
                    raise ConnectionError("the cluster has no workers left")
            return future.result()
        except Exception as error:  # a fault of the search itself shows again when the job is done here
            log.debug("The cluster lost a job: %r", error)
            raise WorkerLostError from error

    def _sent(self, network: Network) -> Any:
        """The network as a task's result: unlike scattered data, it outlives the worker that held it."""
        with self._lock:
            if network not in self._networks:
                self._networks[network] = self._client.submit(pickle.loads, pickle.dumps(network), pure=False)
            return self._networks[network]

    def close(self) -> None:
        self._client.close()


def _run_remotely(network: Network, job: Job, halt_name: str) -> Outcome:
    import distributed

    halt, asked = distributed.Event(halt_name), time.monotonic()

    def stop() -> bool:
        nonlocal asked
        if time.monotonic() - asked < POLL_SECONDS:
            return False
        asked = time.monotonic()
        return bool(halt.is_set())

    return run_job(network, job, stop)
