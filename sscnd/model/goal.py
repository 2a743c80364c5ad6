"""What a search minimises, and the limits that a study adds to the scenario's rules."""

from dataclasses import dataclass

from sscnd.model.arrays import Floats
from sscnd.model.indicators import JOBS, terms

PROVEN_GAP = 1e-4  # a design this near to its bound counts as optimal


def relative_gap(score: float, bound: float) -> float:
    return max(score - bound, 0.0) / score if score > 0 else 0.0


@dataclass(frozen=True, eq=False)
class Limit:
    """prices @ terms(figures) <= at_most, with no price below zero."""

    prices: Floats
    at_most: float


@dataclass(frozen=True, eq=False)
class Goal:
    """Minimise prices @ terms(figures), with no price below zero.

    `shortage_allowance` caps the unmet demand of each product, where a shortage cost allows any.
    `unit` is what one unit of demand adds to the score, where a search has shown that the case's figures mislead.
    """

    prices: Floats
    limits: tuple[Limit, ...] = ()
    shortage_allowance: Floats | None = None
    unit: float | None = None

    @property
    def counts_jobs(self) -> bool:
        return bool(self.prices[JOBS] or any(limit.prices[JOBS] for limit in self.limits))

    def score(self, figures: Floats) -> float:
        return float(self.prices @ terms(figures))
