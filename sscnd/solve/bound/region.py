"""Parts of the designs, and the rows on modes alone that keep the relaxation within one."""

from dataclasses import dataclass, replace

import numpy as np

from sscnd.model.arrays import Flags, Floats, Ints
from sscnd.model.network import Network


@dataclass(frozen=True)
class Region:
    """The designs that run only `allowed` modes, every `forced` site, and so many sites in each echelon."""

    allowed: Flags
    forced: Flags
    fewest: Floats
    most: Floats

    def forcing(self, site: int | Ints) -> "Region":
        forced = self.forced.copy()
        forced[site] = True
        return replace(self, forced=forced)

    def without(self, modes: Flags) -> "Region":
        return replace(self, allowed=self.allowed & ~modes)


class Tallies:
    """Weighted counts of the running sites: one for each echelon, and then the cuts, which no design breaks."""

    def __init__(self, network: Network) -> None:
        self.weights: Floats = np.array([network.sites.echelon == each for each in network.echelons], dtype=float)
        self._needs: Floats = np.zeros(0)

    def __len__(self) -> int:
        return len(self.weights)

    def add_cut(self, weights: Floats, need: float) -> None:
        self.weights, self._needs = np.vstack([self.weights, weights]), np.append(self._needs, need)

    def limits(self, region: Region) -> tuple[Floats, Floats]:
        return np.append(region.fewest, self._needs), np.append(region.most, self._needs + np.inf)

    def priced(self, duals: Floats, region: Region) -> tuple[float, Floats]:
        """What these prices add to a Lagrangian bound: a constant, and a value for each site that runs."""
        side = np.where(duals > 0, *self.limits(region))
        held = np.isfinite(side)
        return float(duals[held] @ side[held]), -duals[held] @ self.weights[held]
