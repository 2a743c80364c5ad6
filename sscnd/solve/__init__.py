"""The solvers: the flow LP, the bound, the exact MILP, the forest, and the diagnosis of infeasible cases."""

from typing import TYPE_CHECKING

from sscnd.lazy import lazy_attributes

if TYPE_CHECKING:
    from sscnd.solve.api import Progress, solve
    from sscnd.solve.task import METHODS

__all__ = ["METHODS", "Progress", "solve"]
__getattr__ = lazy_attributes(
    __name__, {"METHODS": "sscnd.solve.task", "Progress": "sscnd.solve.api", "solve": "sscnd.solve.api"}
)
