"""The eight indicators and their three pillars. Arrays of figures follow the order of INDICATORS."""

from collections.abc import Mapping

import numpy as np

from sscnd.model.arrays import Floats

PILLARS: dict[str, tuple[str, ...]] = {
    "economic": ("cost",),
    "environmental": ("carbon", "waste_gas", "waste_water", "solid_waste"),
    "social": ("jobs", "accidents", "violations"),
}
INDICATORS = tuple(name for members in PILLARS.values() for name in members)
WASTES = PILLARS["environmental"][1:]
WASTE_UNITS = dict(zip(WASTES, ("kg", "t", "kg"), strict=True))
CARBON_UNIT, KG_PER_TONNE = "t CO₂", 1000  # carbon is stored in kilograms, and shown in tonnes
COST, CARBON, JOBS = (INDICATORS.index(name) for name in ("cost", "carbon", "jobs"))


def as_vector(by_indicator: Mapping[str, float]) -> Floats:
    return np.array([by_indicator.get(name, 0.0) for name in INDICATORS], dtype=float)


def as_mapping(vector: Floats) -> dict[str, float]:
    return dict(zip(INDICATORS, map(float, vector), strict=True))


def terms(figures: Floats) -> Floats:
    """Figures (one design, or one a row) as the score sees them: jobs turn into their reciprocal."""
    out = np.array(figures, dtype=float)
    out[..., JOBS] = 1 / np.maximum(out[..., JOBS], 1.0)
    return out


def prices(shares: Mapping[str, float], scales: Mapping[str, float]) -> Floats:
    """What one unit of each term adds to the score, so that score = prices @ terms(figures)."""
    return as_vector(
        {name: share * (scales[name] if name == "jobs" else 1 / scales[name]) for name, share in shares.items()}
    )
