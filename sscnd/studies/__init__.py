"""Studies: many solves of one case, set side by side."""

from sscnd.studies.pareto import best_within, carbon_curves, pareto
from sscnd.studies.study import Study
from sscnd.studies.sweep import sweep
from sscnd.studies.weighted import compare, weight_grid

__all__ = ["Study", "best_within", "carbon_curves", "compare", "pareto", "sweep", "weight_grid"]
