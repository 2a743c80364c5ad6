"""Freight per tonne as a base cost and a rate by distance, fitted so that wild invoices have no say."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from sscnd.model.arrays import Flags, Floats

FEWEST_FOR_A_BASE = 4  # invoices; and their distances must differ by this factor
LEAST_SPREAD = 1.2
TRIAL_LINES, TRIAL_INVOICES = 300, 2000
WILD_SIGMAS, LEAST_WILD = 3.5, np.log(1.25)  # an invoice within a quarter of the fit is never wild
ROUNDS = 8
LEAST_GAIN = 0.1  # of a fit's typical miss, over that of one price for every invoice
LARGE_ERROR, HOPELESS_ERROR = 0.25, 1.0
CLEARLY_CLOSER = 2 / 3
_SIGMA_PER_MEDIAN = 1.4826


@dataclass(frozen=True, eq=False)
class Fit:
    """`error` is the part by which half of the invoices miss the fit, and `margin` the rate's 95% margin."""

    base_cost: float
    cost: float
    is_wild: Flags
    error: float
    margin: float


def fit_rates(distance: Floats, tonnes: Floats, paid: Floats) -> Fit:
    """Invoices err by a proportion, so misses are judged as ratios. The fit adds up to what the tame ones do."""
    per_tonne, terms = paid / tonnes, np.column_stack([np.ones(len(distance)), distance])
    near, far = np.quantile(distance, [0.05, 0.95])
    if far > 0 and (len(distance) < FEWEST_FOR_A_BASE or far < LEAST_SPREAD * near):
        terms[:, 0] = 0.0
    rates = _least_median(terms, per_tonne)
    for _ in range(ROUNDS):
        misses = _misses(terms @ rates, per_tonne)
        tame = misses <= max(WILD_SIGMAS * _sigma(misses), LEAST_WILD)
        # Heavy loads count for more, but by the root, so that no one load decides.
        weights = tonnes[tame] ** 0.25 / np.maximum(terms[tame] @ rates, 0.1 * np.median(per_tonne))
        weighted, observed = terms[tame] * weights[:, None], per_tonne[tame] * weights
        rates = nnls(weighted, observed)[0]
    margin = _margin(weighted, observed, rates)
    rates *= paid[tame].sum() / ((terms[tame] @ rates) @ tonnes[tame])
    error = np.expm1(np.median(_misses(terms @ rates, per_tonne)))
    return Fit(float(rates[0]), float(rates[1]), ~tame, float(error), margin)


def is_of_use(fit: Fit, paid: Floats) -> bool:
    """Not if it misses widely, and the typical invoice would have been about as good a guess."""
    guessing = np.median(_misses(np.full(len(paid), np.median(paid)), paid))
    gains = np.log1p(fit.error) < (1 - LEAST_GAIN) * guessing
    return bool(fit.error <= LARGE_ERROR or (gains and fit.error < HOPELESS_ERROR))


def seems_per_unit(fit: Fit, distance: Floats, tonnes: Floats, paid: Floats, quantity: Floats) -> bool:
    """Whether a poor fit gets clearly closer once each figure is taken as the price of one unit."""
    return fit.error > LARGE_ERROR and fit_rates(distance, tonnes, paid * quantity).error < CLEARLY_CLOSER * fit.error


def _misses(fitted: Floats, observed: Floats) -> Floats:
    return np.abs(np.log(np.maximum(fitted, 1e-9 * observed) / observed))


def _sigma(misses: Floats) -> float:
    """Two rates can meet two invoices exactly, so a few understate their spread."""
    return float(_SIGMA_PER_MEDIAN * np.median(misses) * (1 + 5 / max(len(misses) - 2, 1)))


def _least_median(terms: Floats, observed: Floats) -> Floats:
    """Of many lines through one or two invoices, the one that the median invoice misses least."""
    rng = np.random.default_rng(0)
    first, second = rng.integers(len(observed), size=(2, TRIAL_LINES))
    one, far, paid = terms[first, 0], terms[first, 1], observed[first]
    with np.errstate(divide="ignore", invalid="ignore"):
        slope = (paid - observed[second]) / (far - terms[second, 1])
        lines = np.vstack(
            [np.c_[(paid - slope * far) / one, slope], np.c_[0 * far, paid / far], np.c_[paid / one, 0 * far]]
        )
    lines = lines[(np.isfinite(lines) & (lines >= 0)).all(axis=1)]
    sample = rng.permutation(len(observed))[:TRIAL_INVOICES]
    return (
        lines[np.median(_misses(lines @ terms[sample].T, observed[sample]), axis=1).argmin()]
        if len(lines)
        else np.ones(2)
    )


def _margin(terms: Floats, observed: Floats, rates: Floats) -> float:
    used = terms[:, rates > 0]
    if not rates[1] or len(observed) <= used.shape[1]:
        return np.nan
    influence = np.linalg.pinv(used)[-1] * (observed - terms @ rates)
    return float(1.96 * np.sqrt((influence**2).sum() * len(observed) / (len(observed) - used.shape[1])))
