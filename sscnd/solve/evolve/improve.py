"""Local improvement: rank the moves by estimates, screen the likeliest, and keep the first that pays on the LP."""

import itertools
import math
from collections.abc import Generator, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sscnd.model.arrays import Flags
from sscnd.solve.evolve.estimates import NONE, Estimator
from sscnd.solve.evolve.guide import Guide
from sscnd.solve.evolve.moves import Neighbourhood
from sscnd.solve.evolve.screen import Screen
from sscnd.solve.flows.lp import FlowLP, Flows
from sscnd.solve.task import Task

LEAST_GAIN = 1e-9
BATCH, LEAST_SCREENED = 15, 3
LONG_SHOTS = 12
MOST_TRIES, UNSCREENED_TRIES = 4, 10  # of a batch, on the LP


class _Move(NamedTuple):
    choice: Flags
    pair: int | None  # names a single swap
    hope: float


class Improver:
    def __init__(self, task: Task) -> None:
        self.task = task
        self.floors: dict[bytes, float] = {}  # for each choice tried, a score that it does not beat
        self.lp = FlowLP(task.formulation, task.clock)
        self.evaluations = 0
        modes = len(task.formulation.run) + 1
        self._errors: dict[int, float] = {}  # by swap: what its estimate missed, when it was last screened
        self._pair = np.array([modes, 1])

    @cached_property
    def estimator(self) -> Estimator:
        return Estimator(self.task.formulation)

    @cached_property
    def screen(self) -> Screen:
        return Screen(self.task.formulation)

    def evaluate(self, running: Flags, cutoff: float = math.inf) -> Flows | None:
        """The flows of a choice that scores under the cutoff, offered to the task; else None."""
        if self._is_no_better(running, cutoff):
            return None
        self.evaluations += 1
        flows = self.lp.solve(running, cutoff)
        self.floors[np.packbits(running).tobytes()] = flows.value
        if flows.duals is None or (flows.plan is not None and not self.task.offer(flows.plan)):
            return None
        return flows if flows.value < cutoff else None

    def settle(self, running: Flags) -> float:
        """Offer a choice, and return a score that it is proven not to beat: no cutoff, and nothing remembered."""
        if self.lp.site_rules.violation(running):
            return math.inf
        flows = self.lp.solve(running)
        if flows.plan is not None:
            self.task.offer(flows.plan)
        return flows.floor

    def descend(
        self, flows: Flows, guide: Guide, patience: int, width: float = 1.0, frozen: Flags | None = None
    ) -> Generator[None, None, Flows]:
        """Move until `patience` batches of moves fail. Yields after each LP. `frozen` modes stay as they are."""
        while True:
            moves, better = self._moves(flows, guide, width, frozen, LONG_SHOTS * (patience > 1)), None
            for _ in range(patience):
                if better is not None or not (batch := list(itertools.islice(moves, BATCH))):
                    break
                better = yield from self._best_of(flows, batch)
            if better is None:
                return flows
            flows = better

    def _moves(
        self, flows: Flows, guide: Guide, width: float, frozen: Flags | None, long_shots: int
    ) -> Iterator[_Move]:
        """Those not known to fail, likeliest first."""
        assert flows.attempt is not None and flows.duals is not None
        running = flows.attempt.running
        swaps = self.estimator.swaps(flows.attempt, flows.duals, guide.kernel(running, width, flows.value))
        pairs = (np.column_stack([swaps.dropped, swaps.added]) @ self._pair).tolist()
        errors = np.array([self._errors.get(pair, np.nan) for pair in pairs])
        around = Neighbourhood(swaps, running, guide, errors)
        for flipped, swap in around.moves(long_shots):
            choice, flipped = running.copy(), flipped[flipped != NONE]
            choice[flipped] ^= True
            if (frozen is None or not frozen[flipped].any()) and not self._is_no_better(choice, _under(flows)):
                yield _Move(choice, None if swap == NONE else pairs[swap], around.hope[swap])

    def _best_of(self, flows: Flows, batch: list[_Move]) -> Generator[None, None, Flows | None]:
        """Try the likeliest moves on the LP. Once one has paid, the next are added to it while they pay too."""
        assert flows.attempt is not None
        likeliest, best = self._screened(flows, batch), None
        before = now = flows.attempt.running
        for move in likeliest:
            yield
            flips = move.choice != before
            if best and ((flips & (now != before)).any() or self.lp.site_rules.violation(now ^ flips)):
                continue
            if better := self.evaluate(now ^ flips, _under(best or flows)):
                best, now = better, now ^ flips
            if best and not (better and flows.plan):
                break
        return best

    def _screened(self, flows: Flows, batch: list[_Move]) -> list[_Move]:
        """A design that breaks rules has no prices to screen by."""
        if flows.plan is None or flows.duals is None or len(batch) < LEAST_SCREENED:
            return batch[:UNSCREENED_TRIES]
        changes = self.screen.changes(flows.plan, flows.duals, np.array([move.choice for move in batch]))
        for move, change in zip(batch, changes.tolist(), strict=True):
            if move.pair is not None:
                self._errors[move.pair] = change - move.hope
        return [batch[at] for at in np.argsort(changes)[: np.clip(np.sum(changes < 0), 1, MOST_TRIES)]]

    def _is_no_better(self, running: Flags, cutoff: float) -> bool:
        return self.floors.get(np.packbits(running).tobytes(), -math.inf) >= cutoff


def _under(flows: Flows) -> float:
    return flows.value * (1 - LEAST_GAIN)
