"""The best free points for each number of sites: by swaps, free moves, shaking and crossing."""

from collections.abc import Iterator

import numpy as np

from sscnd.model.arrays import Floats
from sscnd.studies.siting.crossing import crossed
from sscnd.studies.siting.ground import Ground
from sscnd.studies.siting.median import best_addition, swapped
from sscnd.studies.siting.weber import settled

MOST_POINTS = 900  # more are gathered for the search, and each best is then settled on them all
DRAWS, MOST_TURNS = 3, 10
IDLE_ATTEMPTS, IDLE_PER_SITE = 6, 2
PROMISING = 1.0002


class FreeSearch:
    """`best[n]` are the best n sites so far, and `cost[n]` their tonne-km on the whole ground."""

    def __init__(self, ground: Ground, most: int, seed: int) -> None:
        self.whole, self.ground, self.most = ground, ground.gathered(MOST_POINTS), most
        self.rng = np.random.default_rng(seed)
        self.candidates = np.unique(np.vstack([self.ground.points, *ground.plants]), axis=0)
        self.costs = self.ground.costs(self.candidates).astype(np.float32)
        self.best: dict[int, Floats] = {0: np.zeros((0, 3))}
        self.cost = {0: float(ground.from_fixed.sum())}
        self._rough = dict(self.cost)  # on the gathered ground
        self._idle = dict.fromkeys(range(1, most + 1), 0)

    def steps(self) -> Iterator[None]:
        """Ends when no number of sites has gained for a while. The largest still open gets the most attempts."""
        for count in self._idle:
            self._keep(self._descended(self._with_one_more(self.best[count - 1])))
            yield
        while unsure := [n for n, idle in self._idle.items() if idle < IDLE_ATTEMPTS + IDLE_PER_SITE * n]:
            for count in (unsure[-1], unsure[-1], self.rng.choice(unsure)):
                self._idle[count] += 1
                self._attempt(int(count))
                yield

    @property
    def is_calm(self) -> bool:
        return all(idle >= IDLE_ATTEMPTS + IDLE_PER_SITE * count for count, idle in self._idle.items())

    def _attempt(self, count: int) -> None:
        """Another set of about as many sites, and the best of it and the best so far."""
        best, idle = self.best[count], self._idle[count]
        if idle == 2 and count < self.most:
            other = self.best[count + 1]
            self._keep(self._descended(self._with_one_less(other)))
        elif idle == 3:
            self._keep(other := self._descended(self._with_one_more(self.best[count - 1])))
        else:
            other = self._shaken(best)
            self._keep(other := self._descended(other) if idle % 2 else other)
        if not np.array_equal(child := crossed(self.ground, self.best[count], other), self.best[count]):
            self._keep(self._descended(child))

    def _paid(self, sites: Floats) -> Floats:
        return np.minimum(self.ground.costs(sites).min(axis=0, initial=np.inf), self.ground.from_fixed)

    def _with_one_more(self, sites: Floats) -> Floats:
        return np.vstack([sites, self.candidates[best_addition(self.costs, self._paid(sites))]])

    def _with_one_less(self, sites: Floats) -> Floats:
        costs = np.minimum(self.ground.costs(sites), self.ground.from_fixed)
        first, second = np.partition(costs, 1, axis=0)[:2]
        return np.delete(sites, np.bincount(costs.argmin(axis=0), second - first, len(sites)).argmin(), axis=0)

    def _shaken(self, sites: Floats) -> Floats:
        """Some sites go to points that are dear to serve, and all settle before a swap can undo it."""
        gone = 1 + self.rng.integers(len(sites) // 2 + 1)
        kept = self.rng.permutation(sites)[gone:]
        paid = np.minimum(self._paid(kept), 1e6 * self.ground.tonnes)
        for _ in range(len(sites) - len(kept)):
            odds = paid.astype(float) + 1e-9
            drawn = self.rng.choice(len(odds), DRAWS, p=odds / odds.sum())
            costs = self.ground.costs(self.ground.points[drawn])
            best = best_addition(costs, paid)
            kept, paid = np.vstack([kept, self.ground.points[drawn[best]]]), np.minimum(paid, costs[best])
        return settled(self.ground, kept, 1e-4)[0]

    def _descended(self, sites: Floats) -> Floats:
        """Swaps and free moves by turns, until no swap pays."""
        for turn in range(MOST_TURNS):
            chosen = swapped(self.costs, self.ground.costs(sites), self.ground.from_fixed)
            if turn and (chosen < 0).all():
                break
            sites = settled(self.ground, np.where((chosen < 0)[:, None], sites, self.candidates[chosen]), 1e-4)[0]
        return sites

    def _keep(self, sites: Floats) -> None:
        count = len(sites)
        if self.ground.total(sites) < self._rough.get(count, np.inf) * PROMISING:
            sites, cost = settled(self.whole, sites, 1e-7)
            if cost < self.cost.get(count, np.inf) * (1 - 1e-5):
                self._idle[count] = 0
            if cost < self.cost.get(count, np.inf):
                self.best[count], self.cost[count], self._rough[count] = sites, cost, self.ground.total(sites)
