"""Small wrappers around HiGHS. This file is also the script of the MILP process, so it imports nothing of ours."""

import os
import pickle
import queue
import signal
import sys
import threading
import time
from collections.abc import Callable, Mapping
from typing import IO, Any

import highspy
import numpy as np

Status = highspy.HighsModelStatus
BOUND_REPORT_SECONDS = 0.05


def new_highs(**options: Any) -> highspy.Highs:
    """A silent solver on one thread. Use it on a thread of ours: a thread's first solve fixes its thread count."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def load(highs: highspy.Highs, model: Mapping[str, Any]) -> None:
    """Pass a model in the form of `milp.plain_arrays`."""
    sizes = (len(model["cost"]), len(model["row_lower"]), len(model["values"]))
    sense = (int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), model["offset"])
    names = ("cost", "lower", "upper", "row_lower", "row_upper", "starts", "rows", "values", "integer")
    highs.passModel(*sizes, *sense, *(model[name] for name in names))


def _solve_job(job: Mapping[str, Any], send: Callable[..., None]) -> None:
    highs = new_highs(**job["options"])
    load(highs, job["model"])
    if (start := job["start"]) is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    last_report = 0.0

    def send_solution(values: Any) -> None:
        values = np.asarray(values)
        columns = np.flatnonzero(values)
        send("solution", (columns, values[columns]))

    def report_bound(event: Any) -> None:
        nonlocal last_report
        if time.perf_counter() - last_report > BOUND_REPORT_SECONDS:
            last_report = time.perf_counter()
            send("bound", event.data_out.mip_dual_bound)

    highs.cbMipImprovingSolution.subscribe(lambda event: send_solution(event.data_out.mip_solution))
    highs.cbMipInterrupt.subscribe(report_bound)
    highs.run()
    info, status = highs.getInfo(), highs.getModelStatus()
    if info.primal_solution_status == int(highspy.kSolutionStatusFeasible):
        send_solution(highs.getSolution().col_value)
    if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):  # no column of ours is unbounded
        send("bound", np.inf)
    elif job["model"]["integer"].any():
        send("bound", info.mip_dual_bound)
    elif status == Status.kOptimal:
        send("bound", info.objective_function_value)
    send("end", status in (Status.kOptimal, Status.kInfeasible, Status.kUnboundedOrInfeasible))


def read_messages(stream: IO[bytes], inbox: "queue.SimpleQueue[Any]") -> None:
    """Move messages from a pipe to a queue until the other process is gone."""
    try:
        while True:
            inbox.put(pickle.load(stream))
    except (EOFError, OSError, ValueError, pickle.UnpicklingError):
        return


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a stray print from HiGHS must not reach the pipe
    jobs: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        read_messages(sys.stdin.buffer, jobs)
        os._exit(0)  # the parent is gone, even if it was killed

    def send(*message: Any) -> None:
        pickle.dump(message, replies)
        replies.flush()

    threading.Thread(target=listen, daemon=True).start()
    while True:
        _solve_job(jobs.get(), send)


if __name__ == "__main__":
    _serve()
