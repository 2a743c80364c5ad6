"""The mathematics: scenario, network arrays, scales, the sparse formulation, and the audited design."""

from sscnd.model.design import Design
from sscnd.model.indicators import INDICATORS, PILLARS
from sscnd.model.scenario import Changes, Rules, Scenario, Weights, read_scenario

__all__ = ["INDICATORS", "PILLARS", "Changes", "Design", "Rules", "Scenario", "Weights", "read_scenario"]
