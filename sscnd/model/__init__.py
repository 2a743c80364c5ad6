"""The mathematics: scenario, network arrays, scales, the sparse formulation, and the audited design."""

from typing import TYPE_CHECKING

from sscnd.lazy import lazy_attributes
from sscnd.model.indicators import INDICATORS, PILLARS
from sscnd.model.scenario import Changes, Rules, Scenario, Weights, read_scenario

if TYPE_CHECKING:
    from sscnd.model.design import Design

__all__ = ["INDICATORS", "PILLARS", "Changes", "Design", "Rules", "Scenario", "Weights", "read_scenario"]
__getattr__ = lazy_attributes(__name__, {"Design": "sscnd.model.design"})
