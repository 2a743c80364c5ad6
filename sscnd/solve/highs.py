"""Small wrappers around HiGHS, and the program of the process that solves MILPs."""

import time
from collections.abc import Callable, Mapping
from typing import Any

import highspy
import numpy as np

from sscnd.solve.pipes import connect_to_parent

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


def _solve_job(send: Callable[..., None], model: Mapping[str, Any], start: Any, options: Mapping[str, Any]) -> None:
    highs = new_highs(**options)
    load(highs, model)
    if start is not None:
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
    elif model["integer"].any():
        send("bound", info.mip_dual_bound)
    elif status == Status.kOptimal:
        send("bound", info.objective_function_value)
    send("end", status in (Status.kOptimal, Status.kInfeasible, Status.kUnboundedOrInfeasible))


if __name__ == "__main__":
    jobs, reply = connect_to_parent()
    while True:
        _solve_job(reply, *jobs.get())
