"""Moving sites freely: each to the point of least freight for the customers that it serves, by turns (Cooper)."""

import numpy as np

from sscnd.model.arrays import Flags, Floats, Ints, sum_by
from sscnd.studies.siting.ground import Ground, km_apart, unit_length

STEPS_A_TURN, MOST_TURNS = 5, 60
OVERSHOOT = 1.7  # Weiszfeld's steps fall short, and up to twice as long still descend
ON_THE_SPOT = 1e-10  # radians


def settled(ground: Ground, sites: Floats, tolerance: float = 1e-5) -> tuple[Floats, float]:
    """The sites once a turn gains less than this part, and their cost."""
    best, least = sites, np.inf
    for _ in range(MOST_TURNS):
        costs = ground.costs(sites)
        site, cost = costs.argmin(axis=0), costs.min(axis=0)
        total = float(np.minimum(cost, ground.from_fixed).sum())
        is_calm = total >= least * (1 - tolerance)
        if total < least:
            best, least = sites, total
        if is_calm:
            break
        served = np.flatnonzero(cost < ground.from_fixed)
        sites = _centred(ground, sites, site[served], served)
    return best, least


def _centred(ground: Ground, sites: Floats, site: Ints, point: Ints) -> Floats:
    pulls = [(site, ground.points[point], ground.tonnes[point])]
    for source, plants in enumerate(ground.plants):
        drawn = sum_by(site, ground.tonnes[point] * (ground.source[point] == source), len(sites))
        pulls.append((np.arange(len(sites)), plants[km_apart(sites, plants).argmin(axis=1)], ground.inbound * drawn))
    site, anchors, weights = (np.concatenate(part) for part in zip(*pulls, strict=True))
    for _ in range(STEPS_A_TURN):
        sites = _weiszfeld_step(sites, site, anchors, weights)
    return sites


def _weiszfeld_step(sites: Floats, site: Ints, anchors: Floats, weights: Floats) -> Floats:
    """With Vardi and Zhang's rule: a site on a customer leaves only if the others pull harder than that one holds."""
    at = sites[site]
    towards = anchors - at
    chord = np.sqrt(np.einsum("ij,ij->i", towards, towards))
    towards += at * (chord**2 / 2)[:, None]  # along the surface
    apart: Flags = chord > ON_THE_SPOT
    pull = weights * apart / np.maximum(chord * np.sqrt(np.maximum(1 - chord**2 / 4, 1e-4)), ON_THE_SPOT)
    force = np.column_stack([sum_by(site, pull * axis, len(sites)) for axis in towards.T])
    held, strength = sum_by(site, weights * ~apart, len(sites)), np.linalg.norm(force, axis=1) + 1e-300
    length = OVERSHOOT * (strength - held).clip(0) / strength / np.maximum(sum_by(site, pull, len(sites)), 1e-300)
    return unit_length(sites + force * length[:, None])
