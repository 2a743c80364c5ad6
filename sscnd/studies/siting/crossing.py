"""The best of two sets of sites, region by region."""

import numpy as np
from scipy import sparse

from sscnd.model.arrays import Floats, sum_by
from sscnd.studies.siting.ground import Ground


def crossed(ground: Ground, ours: Floats, theirs: Floats) -> Floats:
    """As many sites as ours. A region is some sites of both that compete for the same points, and for no others."""
    from scipy.sparse.csgraph import connected_components  # slow to load, and every run would wait for it

    costs = [np.vstack([ground.costs(sites), ground.from_fixed]) for sites in (ours, theirs)]
    our, their = costs[0].argmin(axis=0), costs[1].argmin(axis=0) + len(ours) + 1
    size = len(ours) + len(theirs) + 2
    is_fixed = np.isin(np.arange(size), [len(ours), size - 1])
    links = ~is_fixed[our] & ~is_fixed[their]
    rivals = sparse.coo_array((np.ones(links.sum()), (our[links], their[links])), shape=(size, size))
    count, region = connected_components(rivals, directed=False)
    is_theirs = np.arange(size) > len(ours)
    change = sum_by(region[np.where(is_fixed[our], their, our)], costs[1].min(axis=0) - costs[0].min(axis=0), count)
    more_sites = sum_by(region, np.where(is_theirs, 1, -1) * ~is_fixed, count).astype(int)
    taken = np.isin(region, _cheapest_even_trade(change, more_sites))
    return np.vstack([ours, theirs])[(taken == is_theirs)[~is_fixed]]


def _cheapest_even_trade(change: Floats, more_sites: Floats) -> tuple[int, ...]:
    """The regions to take over, which between them leave the number of sites as it is."""
    best: dict[int, tuple[float, tuple[int, ...]]] = {0: (0.0, ())}
    for region in np.flatnonzero((change < 0) | (more_sites != 0)).tolist():
        for more, (total, taken) in list(best.items()):
            trade, after = (total + change[region], (*taken, region)), more + int(more_sites[region])
            best[after] = min(best.get(after, trade), trade)
    return best[0][1]
