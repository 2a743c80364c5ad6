"""Run a method on a task in the background, while the calling thread watches the clock."""

import contextlib
import math
import threading
from collections.abc import Callable, Sequence
from functools import partial

from sscnd.model.arrays import Flags
from sscnd.model.goal import Goal
from sscnd.model.network import Network
from sscnd.solve.caps import caps_probed
from sscnd.solve.clock import Clock, OutOfTime
from sscnd.solve.diagnosis import direct_reasons
from sscnd.solve.evolve import run_evolve
from sscnd.solve.exact import run_exact
from sscnd.solve.forest import run_published
from sscnd.solve.indivisible import run_indivisible
from sscnd.solve.task import Options, Task

POLL_SECONDS = 0.05
GRACE_SECONDS = 0.4


def search(
    network: Network,
    goal: Goal,
    options: Options,
    clock: Clock,
    start: Sequence[Flags] = (),
    watch: Callable[[Task], None] | None = None,
) -> Task:
    """Search until proven, stalled, stopped or out of time, and return the task with what it found."""
    task = Task(network, goal, options, clock, start)
    supervise(lambda: _run_method(task), task.clock, None if watch is None else lambda: watch(task))
    return task


def supervise(work: Callable[[], object], clock: Clock, watch: Callable[[], None] | None = None) -> None:
    """Do work on a thread of its own, and wait for it no longer than the clock allows. The clock ends with it."""
    errors: list[BaseException] = []

    def guarded() -> None:
        try:
            with contextlib.suppress(OutOfTime):
                work()
        except BaseException as error:
            errors.append(error)

    thread = threading.Thread(target=guarded, name="sscnd-search")
    thread.start()
    try:
        while thread.is_alive() and not clock.over:
            thread.join(min(POLL_SECONDS, clock.left))
            clock.poll()
            if watch:
                watch()
    finally:
        clock.end()
        thread.join(GRACE_SECONDS)
    if errors:
        raise errors[0]


def _run_method(task: Task) -> None:
    method = task.options.method
    if direct_reasons(task.network):
        task.prove(math.inf)
        return
    with caps_probed(task, search):
        if method == "exact":
            run_exact(task)
        elif task.network.rules.splits_freely:
            (run_evolve if method == "evolve" else run_published)(task)
        else:
            run_indivisible(task, partial(run_evolve, with_milp=False) if method == "evolve" else run_published)
