"""The first forest: trees grown from the bare root, in fixed shares by the three ways of picking."""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.random import Generator

from sscnd.solve.forest.catalogue import Catalogue
from sscnd.solve.forest.picking import Picker, roulette, tournament, uniform
from sscnd.solve.forest.repair import repair
from sscnd.solve.forest.tree import Tree

MIXED_SHARES: Mapping[Picker, float] = {tournament: 0.5, roulette: 0.3, uniform: 0.2}
UNIFORM_SHARES: Mapping[Picker, float] = {uniform: 1.0}


def first_forest(catalogue: Catalogue, size: int, shares: Mapping[Picker, float], rng: Generator) -> Iterator[Tree]:
    counts = np.diff((np.cumsum(list(shares.values())) * size).round(), prepend=0).astype(int)
    for pick, count in zip(shares, counts, strict=True):
        for _ in range(count):
            yield repair(Tree(catalogue), rng, pick)
