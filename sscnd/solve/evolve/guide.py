"""What the relaxation says of where good designs lie."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from sscnd.model.arrays import Flags, Floats, Ints, sum_by
from sscnd.model.formulation import Formulation
from sscnd.solve.flows.site_rules import SiteRules

KERNEL_PER_SITE, KERNEL_LEAST = 2.5, 10
SURPLUS = 0.5  # in sites


@dataclass(frozen=True)
class Guide:
    """`use` is how fully the relaxation runs each mode. `regret` is the least that running it adds to `bound`."""

    f: Formulation
    rules: SiteRules
    use: Floats
    regret: Floats
    bound: float

    def kernel(self, running: Flags, width: float, score: float) -> Flags:
        """The modes worth trying: those of least regret, unless that proves them no better than a score."""
        kernel = np.zeros(len(running), dtype=bool)
        for echelon in self.f.network.echelons:
            modes = np.flatnonzero((self.f.network.mode_echelon == echelon) & self.rules.allowed)
            count = int(width * (KERNEL_PER_SITE * running[modes].sum() + KERNEL_LEAST))
            kernel[modes[np.lexsort((self.regret[modes], self.use[modes] < 0.01))[:count]]] = True
        site = self.f.network.modes.site
        kernel |= self.f.network.sites_running(running)[site] & self.rules.allowed
        return kernel & self.could_beat(score)

    def could_beat(self, score: float) -> Flags:
        """The modes that a design with a lower score might run."""
        return self.bound + self.regret < score * self.f.factor

    def row_prices(self, running: Flags) -> Floats:
        """For each rule, the usual fixed cost of a unit of its row among the running modes."""
        cost, weights = np.abs(self.f.programme.cost[self.f.run][running]), np.abs(self.rules.weights[:, running])
        tight = self.rules.weights @ running - self.rules.needs < 1
        return tight * ((weights > 0) @ cost) / np.maximum(weights.sum(axis=1), 1e-9)

    def rounded(self, use: Floats, rng: Generator | None = None) -> Flags:
        """A choice near a fractional one: the sites mostly used, then the next most used while the rules need them."""
        rules, site = self.rules, self.rules.site
        by_site = sum_by(site, use, site.max() + 1)[site]
        if rng is not None:
            by_site = by_site + (rng.random(site.max() + 1)[site] - 0.5) * np.minimum(by_site, 1 - by_site) * 2
        order = np.lexsort((self.regret, -use, -by_site.round(2)))
        order = order[rules.allowed[order]]
        running, taken = np.zeros(len(site), dtype=bool), np.zeros(site.max() + 1, dtype=bool)
        level, jobs = np.zeros(len(rules.needs)), 0.0
        missed = rules.shortfall(level, jobs)
        for mode in order:
            if by_site[mode] < 0.6 and not missed:
                break
            after = rules.shortfall(level + rules.weights[:, mode], jobs + rules.jobs[mode])
            if not taken[site[mode]] and (after < missed or (by_site[mode] >= 0.6 and after <= missed)):
                running[mode] = taken[site[mode]] = True
                level, jobs, missed = level + rules.weights[:, mode], jobs + rules.jobs[mode], after
        return self._pruned(running, order[running[order]][::-1], use)

    def _pruned(self, running: Flags, least_used_first: Ints, use: Floats) -> Flags:
        """Without the sites that later ones made needless, while an echelon has more than the relaxation runs."""
        rules, echelon = self.rules, self.f.network.mode_echelon
        surplus = sum_by(echelon, running - use, echelon.max() + 1)
        level, jobs = rules.weights @ running, rules.jobs @ running
        for mode in least_used_first[surplus[echelon[least_used_first]] > SURPLUS]:
            without = level - rules.weights[:, mode], jobs - rules.jobs[mode]
            if surplus[echelon[mode]] > SURPLUS and not rules.shortfall(*without):
                running[mode], (level, jobs) = False, without
                surplus[echelon[mode]] -= 1
        return running
