"""The three ways to choose among candidates. Each takes a row of fitness for every parent, and picks one column.

Lower fitness is better, and an infinite one is never picked; every row has a finite one.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from sscnd.model.arrays import Floats, Ints

TOURNAMENT_SIZE = 30

Picker = Callable[[Floats, Generator], Ints]


def _spin(weights: Floats, rng: Generator) -> Ints:
    reach = np.cumsum(weights, axis=1)
    return (reach > rng.random((len(reach), 1)) * reach[:, -1:]).argmax(axis=1)


def uniform(fitness: Floats, rng: Generator) -> Ints:
    return _spin(np.isfinite(fitness).astype(float), rng)


def roulette(fitness: Floats, rng: Generator) -> Ints:
    """Chances in inverse proportion to fitness, which is first shifted where it is not positive."""
    return _spin(1 / (fitness - 2 * np.minimum(fitness.min(axis=1, keepdims=True), 0.0) + 1e-9), rng)


def tournament(fitness: Floats, rng: Generator) -> Ints:
    """The fittest of a few drawn at random, which are never more than half of those on offer."""
    offered = np.isfinite(fitness)
    lots = np.where(offered, rng.random(fitness.shape), np.inf)
    size = np.minimum((offered.sum(axis=1) + 1) // 2, TOURNAMENT_SIZE)
    last_drawn = np.sort(lots, axis=1)[np.arange(len(lots)), size - 1]
    return np.where(lots <= last_drawn[:, None], fitness, np.inf).argmin(axis=1)
