"""The covering knapsack: the cheapest set of sites whose capacities add up to a need."""

import numpy as np

from sscnd.model.arrays import Flags, Floats

BINS = 4000


def cheapest_cover(costs: Floats, capacities: Floats, need: float) -> Flags:
    """By dynamic programming. Capacities are rounded down to bins, so the set does cover; all, if none does."""
    unit = 1.0 if need <= 2 * BINS and (capacities % 1 == 0).all() else need / BINS
    size, weights = int(np.ceil(need / unit - 1e-9)), (capacities / unit + 1e-5).astype(int)
    least = np.append(0.0, np.full(size, np.inf))  # the least cost of covering at least so many bins
    taken, with_item = np.zeros((len(costs), size + 1), dtype=bool), np.empty(size + 1)
    for item, (cost, weight) in enumerate(zip(costs, np.minimum(weights, size).tolist(), strict=True)):
        with_item[:weight] = least[0] + cost
        np.add(least[: size + 1 - weight], cost, out=with_item[weight:])
        np.less(with_item, least, out=taken[item])
        np.minimum(least, with_item, out=least)
    if least[size] == np.inf:
        return np.ones(len(costs), dtype=bool)
    chosen = np.zeros(len(costs), dtype=bool)
    for item in reversed(range(len(costs))):
        chosen[item] = taken[item, size]
        size = max(size - weights[item] * chosen[item], 0)
    return chosen
