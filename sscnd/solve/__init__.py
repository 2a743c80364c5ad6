"""The solvers: the flow LP, the bound, the exact MILP, the forest, and the diagnosis of infeasible cases."""

from sscnd.solve.api import Progress, solve
from sscnd.solve.task import METHODS

__all__ = ["METHODS", "Progress", "solve"]
