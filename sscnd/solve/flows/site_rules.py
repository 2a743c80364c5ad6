"""What can be said of a choice of modes without routing any goods."""

import numpy as np

from sscnd.model.arrays import Flags, Floats
from sscnd.model.cuts import cover_rows, product_covers
from sscnd.model.formulation import Formulation
from sscnd.model.needed import needed_sets


class SiteRules:
    """weights @ running + jobs_weights / max(jobs, 1) >= needs, for every feasible choice.

    These are the formulation's rows on modes alone, the cover rows and the needed sets, each scaled so that one site
    counts about 1. That a site runs one mode, and an `allowed` one, is checked apart: it would take a row a site.
    """

    def __init__(self, f: Formulation) -> None:
        programme = f.programme
        self.allowed = programme.upper[f.run] > 0
        self.site, self.jobs = f.network.modes.site, f.network.modes.social[:, 0]
        apart = np.concatenate([f.rows[name].indices for name in ("one_mode", "jobs_total", "jobs_tangents")])
        rows = np.setdiff1d(f.site_rows, apart)
        stated = programme.matrix[:, [*f.run, f.jobs_term]][rows].toarray()
        stated[:, -1] *= f.jobs_unit
        sets = needed_sets(f)
        self.has_needed_sets = bool((sets.sum(axis=1) > 1).any())
        covers, cover_needs = zip(
            cover_rows(f), product_covers(f), (sets[:, self.site], np.ones(len(sets))), strict=True
        )
        weights = np.vstack([np.pad(np.vstack(covers), ((0, 0), (0, 1))), stated, -stated])
        needs = np.concatenate([*cover_needs, programme.row_lower[rows], -programme.row_upper[rows]])
        weights, needs = weights[np.isfinite(needs)], needs[np.isfinite(needs)]
        size = np.abs(weights[:, :-1]).max(axis=1, initial=0.0)
        size = np.where(size > 0, size, np.maximum(np.abs(needs), 1e-9))
        self.weights, self.jobs_weights = weights[:, :-1] / size[:, None], weights[:, -1] / size
        self.needs = needs / size

    def shortfall(self, levels: Floats, jobs: Floats | float) -> Floats:
        """By how much choices miss the rows, given their `weights @ running` (in the last axis) and their jobs."""
        levels = levels + self.jobs_weights / np.maximum(jobs, 1.0)[..., None]
        return np.maximum(self.needs - 1e-9 - levels, 0.0).sum(axis=-1)

    def violation(self, running: Flags) -> float:
        """Zero where the choice keeps every rule on modes; else about the number of sites that are wrong."""
        doubled = running.sum() - len(np.unique(self.site[running]))
        missed = self.shortfall(self.weights @ running, self.jobs @ running)
        return float(missed + doubled + (running & ~self.allowed).sum())
