"""Fractional uses of the modes to seed designs from: the proof's, and those of dives away from a design."""

from collections import deque
from collections.abc import Generator

import numpy as np

from sscnd.model.arrays import Flags, Floats, sum_by
from sscnd.solve.bound.relaxation import Point, Relaxation

HINTS_KEPT = 30
DIVE_STEPS = 3
UNDECIDED, WHIM = 0.1, 0.15
HOPELESS = 1.003  # times the best score


class Hints:
    """`root` is the relaxation's solution for the whole problem, and `recent` holds its uses in parts of it."""

    def __init__(self, relaxation: Relaxation, root: Point, rng: np.random.Generator) -> None:
        self.relaxation, self.root, self.rng = relaxation, root, rng
        self.recent: deque[Floats] = deque(maxlen=HINTS_KEPT)

    def draw(self) -> Floats:
        if self.recent:
            return self.recent[self.rng.integers(len(self.recent))]
        return self.root.activity[self.relaxation.f.run]

    def dive(self, running: Flags, score: float) -> Generator[None, None, Floats]:
        """Bar one of the running sites, then open the likeliest of the undecided ones, a few in each round."""
        relaxation, site, rng = self.relaxation, self.relaxation.network.modes.site, self.rng
        region = relaxation.everywhere()
        if len(free := site[running & ~region.forced[site]]):
            region = region.without(site == rng.choice(free))
        if not region.allowed.any():
            return self.draw()
        point = relaxation.improve(self.root, region)
        for steps_left in range(DIVE_STEPS, 0, -1):
            yield
            point = relaxation.improve(point, region)
            by_site = sum_by(site, point.activity[: len(site)], len(region.forced))
            undecided = np.flatnonzero((np.minimum(by_site, 1 - by_site) > UNDECIDED) & ~region.forced)
            if not len(undecided) or point.bound > HOPELESS * score * relaxation.f.factor:
                break
            self.recent.append(point.activity[: len(site)])
            likeliest = np.argsort(-by_site[undecided] - rng.normal(0, WHIM, len(undecided)))
            region = region.forcing(undecided[likeliest[: max(len(undecided) // (2 * steps_left), 1)]])
        return point.activity[: len(site)]
