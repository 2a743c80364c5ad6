"""Where caps on indicators keep a search from any design: how low can each capped indicator go at all?

The answer is either a design under the cap, or a proof that there is none, with the cap that would do.
"""

import contextlib
import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

from sscnd.model.goal import Goal
from sscnd.model.indicators import as_vector
from sscnd.solve.diagnosis.bounds import short_of
from sscnd.solve.diagnosis.wording import UNITS, figure, listed, rounded_down, rounded_up
from sscnd.solve.runtime.clock import Clock
from sscnd.solve.task import Task

POLL_SECONDS = 0.05
PATIENCE_SHARE, MOST_PATIENCE_SECONDS = 0.2, 10.0
REFINING_SHARE = 0.3  # of a probe's time, for finding a cap that would do once its own is refuted
LAST_SHARE = 0.95  # of the time left, so that the last probe can still report
NEAR_GAP, EXACT_GAP = 0.005, 1e-6

Search = Callable[..., Task]


@contextlib.contextmanager
def caps_probed(task: Task, search: Search) -> Iterator[None]:
    """Probe the caps beside the search in this block, should it go long without a design."""
    if not _may_probe(task):
        yield
        return
    clock = task.clock.part()
    with ThreadPoolExecutor(1) as thread:
        probing = thread.submit(_probe_when_due, task, search, clock)
        try:
            yield
        finally:
            clock.end()
            probing.result()


def _may_probe(task: Task) -> bool:
    rules, options = task.network.rules, task.options
    # Serving nobody meets most caps, and a study's own limits are not the planner's to raise.
    meaningful = bool(rules.caps()) and not task.network.may_fall_short.all() and not task.goal.limits
    # The published forests get no help, and a run with a generation limit must repeat.
    return meaningful and options.method in ("evolve", "exact") and not options.generations


def _probe_when_due(task: Task, search: Search, clock: Clock) -> None:
    patience = min(PATIENCE_SHARE * clock.seconds, MOST_PATIENCE_SECONDS)
    while not clock.over and task.best is None and not task.fruitless and clock.elapsed < patience:
        time.sleep(POLL_SECONDS)
    caps = list(task.network.rules.caps())
    for done, name in enumerate(caps):
        if not clock.over and task.best is None:
            _probe_cap(task, name, search, clock.part(LAST_SHARE), 1 / (len(caps) - done))


def _probe_cap(task: Task, name: str, search: Search, clock: Clock, share: float) -> None:
    """Minimise an indicator without its cap, under all the other rules.

    Any one probe can settle the matter, so it yields to the next only if its `share` of the time brings no design.
    """
    rules, cap = task.network.rules, task.network.rules.caps()[name]
    lifted: dict[str, Any] = {f"max_{name}": None}
    network = replace(task.network, rules=replace(rules, **lifted))

    def end_when_answered(probe: Task) -> None:
        probe.needs_bound = True
        spent = clock.elapsed / clock.seconds if clock.seconds else 1.0
        refuted = short_of(cap, probe.bound or 0.0) and (probe.gap <= NEAR_GAP or spent > REFINING_SHARE * share)
        if refuted or probe.score <= cap or task.best is not None or (probe.best is None and spent > share):
            probe.clock.end()

    goal, options = Goal(as_vector({name: 1.0})), replace(task.options, method="evolve", workers=1)
    probe = search(network, goal, options, clock, watch=end_when_answered)
    others = listed(f"max_{other}" for other in network.rules.caps())
    instead = f" That is with {others} kept, which you could loosen instead." * bool(others)
    if probe.best is not None and probe.score <= cap:
        task.offer(probe.best)
    elif probe.bound is not None and short_of(cap, probe.bound):
        task.reasons = [] if probe.infeasible else [_out_of_reach(name, cap, probe.bound, probe.score) + instead]
        task.prove(math.inf)
    elif probe.best is not None:
        reached = f"{rounded_up(probe.score)}{UNITS.get(name, '')}"
        task.near_miss = f"The nearest design found needs max_{name} = {reached}.{instead}"


def _out_of_reach(name: str, cap: float, least: float, reached: float) -> str:
    unit = UNITS.get(name, "")
    if reached == math.inf:
        finding = f"no network comes under {rounded_down(least)}{unit}. Raise it above that, and perhaps further"
    elif least >= reached * (1 - EXACT_GAP):
        finding = f"the least possible is {rounded_up(reached)}{unit}. Raise it to that"
    else:
        between = f"{rounded_down(least)} and {rounded_up(reached)}{unit}"
        finding = f"the least possible lies between {between}. Raise it to the higher figure"
    return f"The rule max_{name} = {figure(cap)}{unit} is out of reach: with all else as it is, {finding}."
