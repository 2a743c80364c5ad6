"""Rank the moves from a design: single swaps, and joined ones where no single swap keeps the rules."""

from collections.abc import Iterator

import numpy as np

from sscnd.model.arrays import Flags, Floats, Ints
from sscnd.solve.evolve.estimates import NONE, Swaps
from sscnd.solve.evolve.guide import Guide

JOINED_SWAPS = 100
BEAM_WIDTH = 80
MOST_SWAPS = 3
MOST_JOINED_MOVES = 300
ERROR_QUANTILE, LOYALTY = 0.7, 0.8
SINGLES_FIRST, SINGLES_PER_JOINED = 6, 8


class Neighbourhood:
    """`errors` is how much worse than estimated each swap once turned out; NaN where that is not known."""

    def __init__(self, swaps: Swaps, running: Flags, guide: Guide, errors: Floats) -> None:
        rules = self.rules = guide.rules
        self.swaps, self.row_prices = swaps, guide.row_prices(running)
        weights = np.pad(np.vstack([rules.weights, rules.jobs]), ((0, 0), (0, 1))).T
        self.flips = np.column_stack([swaps.dropped, swaps.added])
        self.effect = weights[swaps.added] - weights[swaps.dropped]
        self.level = running @ weights[:-1]
        self.missed_now = float(rules.shortfall(self.level[:-1], self.level[-1]))
        self.hope, self.missed = self._judge(swaps.change, self.effect)
        self.doubt = self._doubts(np.append(guide.use, 0.0), errors)

    def _doubts(self, use: Floats, errors: Floats) -> Floats:
        """What to add to each estimate. Near a local optimum few swaps pay, so most of what they promise is error.

        It grows with the volume shifted, and where a swap goes against the relaxation's `use` of the modes.
        """
        swaps, known = self.swaps, ~np.isnan(errors)
        hopeful = (self.hope < 0) & (self.missed == 0) & (swaps.shifted > 0)
        if hopeful.sum() <= 3:
            return np.nan_to_num(errors)
        promised = -self.hope[hopeful]
        doubt = np.quantile(promised / swaps.shifted[hopeful], ERROR_QUANTILE) * swaps.shifted
        doubt += LOYALTY * np.median(promised) * (use[swaps.dropped] - use[swaps.added])
        if known.sum() > 10:
            doubt *= np.clip(np.median(errors[known]) / max(np.median(doubt[known]), 1e-9), 0.1, 10)
        return np.where(known, errors, doubt)

    def moves(self, long_shots: int) -> Iterator[tuple[Ints, int]]:
        """The modes that each move flips, likeliest first, with its place among the swaps (NONE if joined)."""
        useful = self._useful(self.hope, self.missed)
        singles = useful[np.lexsort(((self.hope + self.doubt)[useful], self.missed[useful]))]
        joined = self._joined()
        for rank, swap in enumerate(singles):
            yield self.flips[swap], int(swap)
            if rank >= SINGLES_FIRST and rank % SINGLES_PER_JOINED == 0 and (move := next(joined, None)) is not None:
                yield move, NONE
        yield from ((move, NONE) for move in joined)
        # Where a site holds the only spare capacity for some product, prices are too high, and so are estimates.
        others = np.flatnonzero((self.missed == 0) & (self.hope >= 0))
        for swap in others[np.argsort(self.hope[others])[:long_shots]]:
            yield self.flips[swap], int(swap)

    def _judge(self, change: Floats, effect: Floats) -> tuple[Floats, Floats]:
        """The change with the jobs term, and by how much the rules are missed afterwards."""
        after = self.level + effect
        jobs_term = 1 / np.maximum(after[:, -1], 1) - 1 / max(self.level[-1], 1)
        return change + self.swaps.jobs_price * jobs_term, self.rules.shortfall(after[:, :-1], after[:, -1])

    def _useful(self, hope: Floats, missed: Floats) -> Ints:
        return np.flatnonzero(missed < self.missed_now if self.missed_now else (missed == 0) & (hope < 0))

    def _promising(self, expected: Floats, effect: Floats, count: int) -> Ints:
        return np.union1d(_least(expected, count // 3), _least(expected - effect[:, :-1] @ self.row_prices, count))

    def _joined(self) -> Iterator[Ints]:
        """A beam search. It starts from swaps that break a rule alone, and adds others until the rules hold."""
        flips, change, site = self.flips, self.swaps.change, np.append(self.rules.site, NONE)
        expected = self.hope + self.doubt
        lone = np.flatnonzero((flips == NONE).any(axis=1))
        parts = self._promising(expected, self.effect, JOINED_SWAPS)
        parts = np.union1d(parts, lone[self._promising(expected[lone], self.effect[lone], JOINED_SWAPS // 5)])
        first: Ints = np.flatnonzero(self.missed > 0)
        first = first[self._promising(expected[first], self.effect[first], BEAM_WIDTH)]
        beam: tuple[Floats, ...] = (flips[first], change[first], self.doubt[first], self.effect[first])
        found: list[tuple[float, float, Ints]] = []
        for _ in range(MOST_SWAPS - 1):
            taken = np.zeros((len(beam[0]), len(site)), dtype=bool)
            taken[np.arange(len(taken))[:, None], site[beam[0]]] = True
            taken[:, NONE] = False
            head, part = np.nonzero(~taken[:, site[flips[parts, 0]]] & ~taken[:, site[flips[parts, 1]]])
            tail = parts[part]
            sums = [
                held[head] + own[tail] for held, own in zip(beam[1:], (change, self.doubt, self.effect), strict=True)
            ]
            hope, missed = self._judge(sums[0], sums[2])
            expected = hope + sums[1]
            done = self._useful(hope, missed)
            done = done[_least(expected[done], 3 * MOST_JOINED_MOVES)]
            found += zip(missed[done], expected[done], np.hstack([beam[0][head[done]], flips[tail[done]]]), strict=True)
            kept: Ints = np.flatnonzero(missed > 0)
            kept = kept[self._promising(expected[kept], sums[2][kept], BEAM_WIDTH)]
            beam = (np.hstack([beam[0][head[kept]], flips[tail[kept]]]), *(part[kept] for part in sums))
        seen: set[frozenset[int]] = set()  # the same modes pair up in several ways
        for *_, move in sorted(found, key=lambda entry: entry[:2]):
            if (modes := frozenset(move.tolist())) not in seen and len(seen) < MOST_JOINED_MOVES:
                seen.add(modes)
                yield move


def _least(values: Floats, count: int) -> Ints:
    return np.argpartition(values, count)[:count] if count < len(values) else np.arange(len(values))
