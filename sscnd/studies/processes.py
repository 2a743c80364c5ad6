"""Jobs on this machine's cores.

A process is a fresh interpreter on a pipe: `multiprocessing` would run the caller's script again, or fork HiGHS.
"""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from typing import Any

from sscnd.model.network import Network
from sscnd.solve.highs import read_messages
from sscnd.studies.jobs import Job, Outcome, WorkerLostError, run_job
from sscnd.studies.study import Stop

POLL_SECONDS = 0.05
# Ctrl-C is the parent's to handle, also during the imports.
_SCRIPT = f"import signal; signal.signal({signal.SIGINT:d}, signal.SIG_IGN); from {__name__} import serve; serve()"


class LocalProcesses:
    """`slots` jobs at a time: one in this process, and the others in processes of their own."""

    def __init__(self, slots: int) -> None:
        self.slots = slots
        self._idle: queue.SimpleQueue[_Process] = queue.SimpleQueue()
        self._processes = [_Process(self._idle) for _ in range(slots - 1)]

    def run(self, network: Network, job: Job, stop: Stop) -> Outcome:
        """A small study is over before a process has started, so no job waits for one."""
        try:
            process = self._idle.get_nowait()
        except queue.Empty:
            return run_job(network, job, stop)
        outcome = process.run(network, job, stop)
        self._idle.put(process)
        return outcome

    def close(self) -> None:
        for process in self._processes:
            process.end()


class _Process:
    def __init__(self, idle: "queue.SimpleQueue[_Process]") -> None:
        self._inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._network: Network | None = None
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-c", _SCRIPT],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        threading.Thread(target=self._listen, args=(idle,), daemon=True).start()

    def _listen(self, idle: "queue.SimpleQueue[_Process]") -> None:
        assert self._child.stdout is not None
        with self._child.stdout as replies:
            if replies.read(1):
                idle.put(self)
                read_messages(replies, self._inbox)
        self._inbox.put(None)

    def run(self, network: Network, job: Job, stop: Stop) -> Outcome:
        self._send((None if network is self._network else network, job))
        self._network, stopped = network, False
        while True:
            with contextlib.suppress(queue.Empty):
                if (outcome := self._inbox.get(timeout=POLL_SECONDS)) is None:
                    raise WorkerLostError
                return outcome
            if not stopped and (stopped := stop()):
                self._send(None)

    def _send(self, message: tuple[Network | None, Job] | None) -> None:
        assert self._child.stdin is not None
        with contextlib.suppress(OSError, ValueError):  # the listener reports a process that died
            pickle.dump(message, self._child.stdin, protocol=pickle.HIGHEST_PROTOCOL)
            self._child.stdin.flush()

    def end(self) -> None:
        assert self._child.stdin is not None
        self._child.kill()
        self._child.wait()
        with contextlib.suppress(OSError):
            self._child.stdin.close()


def serve() -> None:
    """Do the parent's jobs. A message that comes during a job stops it."""
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        read_messages(sys.stdin.buffer, inbox)
        os._exit(0)  # the parent is gone, even if it was killed

    threading.Thread(target=listen, daemon=True).start()
    try:
        replies.write(b"\n")  # ready
        replies.flush()
        network: Any = None
        while (message := inbox.get()) is not None:
            network = message[0] or network
            pickle.dump(run_job(network, message[1], lambda: not inbox.empty()), replies)
            replies.flush()
    finally:
        os._exit(1)  # after a fault the parent does the job itself, and so sees the error
