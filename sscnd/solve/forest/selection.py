"""Elitist selection: the best of parents and children live on, and the better of them breed more."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from numpy.random import Generator

from sscnd.model.arrays import Ints
from sscnd.model.plan import Plan
from sscnd.solve.forest.tree import Tree, tree_from_plan

MATING_DRAWS = 12


@dataclass(frozen=True, eq=False)
class Individual:
    """A tree as it was grown, with the score and the flows that the LP gave it; no plan if it is infeasible."""

    grown: Tree
    value: float
    plan: Plan | None

    @cached_property
    def tree(self) -> Tree:
        return self.grown if self.plan is None else tree_from_plan(self.grown.catalogue, self.plan)


def survivors(individuals: Iterable[Individual], size: int) -> list[Individual]:
    """The best, best first, with no two that run the same modes."""
    best: dict[bytes, Individual] = {}
    for individual in sorted(individuals, key=lambda individual: individual.value):
        best.setdefault(individual.grown.running.tobytes(), individual)
    return list(best.values())[:size]


def draw_parents(forest: Sequence[Individual], count: int, rng: Generator) -> Ints:
    """Places in a ranked forest, each the best of a few drawn at random."""
    return rng.integers(len(forest), size=(count, MATING_DRAWS)).min(axis=1)
