"""`evolve`: islands on every core, and the MILP where the case is small, the bound weak, or no design found."""

import contextlib
import logging
import math
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np

from sscnd.model.arrays import Flags
from sscnd.solve.evolve.island import PROMISED_GAP, Island
from sscnd.solve.milp.method import MOST_MILP_COLUMNS, solve_part
from sscnd.solve.runtime.child import LOST, Child, keep_idle, take_child
from sscnd.solve.runtime.clock import Clock
from sscnd.solve.task import Options, Task

PARTNER = "sscnd.solve.evolve.partner"
SMALL_CASE_COLUMNS, MIDDLING_CASE_COLUMNS = 6000, 40_000
WEAK_GAP, WEAK_SECONDS = 0.05, 1.5
MOST_ISLANDS = 8
MOST_ISLAND_COLUMNS = 8_000_000  # summed over the islands, to bound their memory
LEAST_ISLAND_SECONDS = 1.5  # a further process takes about a second to start
STALLED_GENERATIONS, SMALL_STALLED_GENERATIONS = 500, 25
FRUITLESS_SECONDS = 0.5
REPEATABLE_NODES = 300  # of the MILP, where a generation limit stands in for the clock
MILP_SHARE = 0.6  # of the time, where one core must do both
# With a good design in hand, HiGHS proves it several times sooner if it does not look for designs of its own.
PROOF_ONLY = {
    **{f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")},
    "mip_heuristic_effort": 0.0,
    "mip_allow_restart": False,
    "mip_find_analytic_centre": False,
    "mip_pscost_minreliable": 1,
}

log = logging.getLogger(__name__)


def expect_search(options: Options, clock: Clock, lanes: int) -> None:
    """Start a further island's process while the model, of about so many lanes, is still being built."""
    is_shared = options.method == "evolve" and options.cores > 1 and not options.generations
    if is_shared and SMALL_CASE_COLUMNS < lanes <= MOST_ISLAND_COLUMNS / 2 and clock.left > LEAST_ISLAND_SECONDS:
        keep_idle(take_child(PARTNER))


def run_evolve(task: Task, *, with_milp: bool = True) -> None:
    """A generation limit puts all on one core, in a fixed order, so that the run repeats exactly."""
    columns = len(task.network.lanes.tail) + len(task.network.work.mode)
    small = columns <= SMALL_CASE_COLUMNS
    cores = 1 if task.options.generations else task.options.cores
    islands = min(cores, MOST_ISLANDS, MOST_ISLAND_COLUMNS // columns)
    partners: list[Child] = []
    with contextlib.ExitStack() as stack:
        for number in range(1, islands if not small and task.clock.left > LEAST_ISLAND_SECONDS else 0):
            partners.append(take_child(PARTNER))
            stack.callback(partners[-1].end)
            partners[-1].send(task.network, task.goal, task.options, task.clock.left, number)
        milp, rescue = (stack.enter_context(SideMilp(task)) for _ in range(2))
        may_milp = with_milp and columns <= MOST_MILP_COLUMNS

        def tell(*news: Any, source: Child | None = None) -> None:
            for partner in partners:
                if partner is not source:
                    partner.send(*news)

        island = Island(task, 0, 0.0 if partners or (small and with_milp) else 0.5, tell)
        improved, score, suits_milp = 0, math.inf, small
        for _ in island.steps():
            for partner in partners:
                while not partner.inbox.empty():
                    if (news := partner.inbox.get()) is LOST:
                        log.warning("A search process died; the others go on.")
                    else:
                        island.hear(*news)
                        tell(*news, source=partner)
            if task.score < score:
                improved, score = task.generation, task.score
            task.fruitless = _is_fruitless(task, island)
            if task.best is not None:
                rescue.clock.end()
            elif may_milp and task.fruitless:
                # Breeding cannot tell that no design exists, and the MILP often can at once: even on a lone core.
                rescue.start(island)
            if may_milp and partners and not suits_milp and _needs_cuts(task, columns):
                suits_milp = True
                partners.pop().end()  # the MILP takes its core
            wanted = may_milp and suits_milp and task.best is not None and task.generation >= 1
            if wanted and cores > 1:
                milp.start(island)
            if _is_done(task, task.generation - improved, small, yields_to_milp=wanted and cores == 1):
                break
        if may_milp and (suits_milp or task.best is None):
            (rescue if task.best is None and rescue.started else milp).start(island).result()


def _is_fruitless(task: Task, island: Island) -> bool:
    tried = island.improver.evaluations > 0 and task.clock.elapsed > FRUITLESS_SECONDS
    return tried and task.best is None and not task.options.generations


def _needs_cuts(task: Task, columns: int) -> bool:
    """Whether the relaxation is too weak for branching alone, on a case whose LP the MILP can soon solve."""
    has_tried = task.generation >= 1 and task.clock.elapsed > WEAK_SECONDS
    return has_tried and task.best is not None and task.gap > WEAK_GAP and columns <= MIDDLING_CASE_COLUMNS


def _is_done(task: Task, idle_generations: int, small: bool, *, yields_to_milp: bool) -> bool:
    if task.options.generations:
        return task.generation >= task.options.generations
    if yields_to_milp and task.clock.left < MILP_SHARE * task.clock.seconds < math.inf:
        return True
    if small:
        return idle_generations >= SMALL_STALLED_GENERATIONS
    patience = max(STALLED_GENERATIONS, task.generation - idle_generations)
    return idle_generations >= patience * (1 if task.gap <= PROMISED_GAP else 4)


class SideMilp:
    """The MILP on the modes that the relaxation has not ruled out, watched from a thread."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.clock: Clock = task.clock.part()
        self.started: Future[Any] | None = None
        self._thread = ThreadPoolExecutor(1)

    def start(self, island: Island | None = None) -> Future[Any]:
        if self.started is None:
            task = self.task
            options: dict[str, Any] = {"mip_max_nodes": REPEATABLE_NODES} if task.options.generations else {}
            options |= PROOF_ONLY if task.best else {}
            ceiling = task.score
            usable = task.formulation.columns_of(self._hopeful(island, ceiling))
            self.started = self._thread.submit(solve_part, task, self.clock, usable, ceiling=ceiling, **options)
        return self.started

    def _hopeful(self, island: Island | None, score: float) -> Flags:
        if island is None or island.forest is None:
            return np.ones(len(self.task.formulation.run), dtype=bool)
        return island.forest.guide.could_beat(score)

    def __enter__(self) -> "SideMilp":
        return self

    def __exit__(self, *_: object) -> None:
        self.clock.end()
        self._thread.shutdown()
        if self.started is not None:
            self.started.result()
