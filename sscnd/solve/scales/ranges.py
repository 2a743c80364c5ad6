"""The `range` scales of a case, from the designs that optimise one pillar each."""

from collections.abc import Iterable

import numpy as np

from sscnd.case import Case
from sscnd.model.chains import WorstChain
from sscnd.model.design import Design
from sscnd.model.goal import Goal
from sscnd.model.implied import holds, with_implied
from sscnd.model.indicators import PILLARS, prices
from sscnd.model.network import Network
from sscnd.model.plan import Plan
from sscnd.model.scales import measured_indicators, range_scales
from sscnd.model.scenario import Weights
from sscnd.solve.runtime.clock import Clock
from sscnd.solve.search import search
from sscnd.solve.task import Options
from sscnd.version import __version__

# Short and seeded alike, so that every run on a case gets the same scales.
SEARCH = Options(seed=0, generations=1)
TIE_BREAK = 1e-3
NO_RANGE = "No design was found for the case as it stands, so the worst-chain scales stand in for the range scales."
HURRIED = "Time was short for finding the range scales, so another run's may differ. Compare indicators, not scores."


def range_scales_of(
    case: Case, base: Network, earlier: Iterable[Design], clock: Clock
) -> tuple[dict[str, float], tuple[str, ...]]:
    """The scales of the indicators that vary, and what the user should know of them. `base` is a usable part."""
    for design in earlier:
        ranged = design.scenario.scaling == "range" and not design.scenario.scales and design.version == __version__
        if ranged and design.case_fingerprint == case.fingerprint and not {NO_RANGE, HURRIED} & set(design.notes):
            return dict(design.scales), ()
    worst = {name: WorstChain(base, name).scale for name in measured_indicators(base)}
    pillars = [pillar for pillar, members in PILLARS.items() if set(members) & set(worst)]
    extremes: list[Plan] = []
    hurried, free = False, with_implied(base, 0.0)
    for done, pillar in enumerate(pillars):
        # Default weights inside the pillars, so that moving a slider does not move the scales.
        weights = Weights(**(dict.fromkeys(PILLARS, TIE_BREAK) | {pillar: 1.0}))
        part = clock.part(1 / (len(pillars) - done))
        goal, starts = Goal(prices(weights.shares(worst), worst)), [plan.running for plan in extremes]
        # Jobs imply no minimum where they only break ties, or where no network could keep it.
        task = search(base if pillar == "social" else free, goal, SEARCH, part, starts)
        if task.infeasible and holds(task.network, goal):
            task = search(free, goal, SEARCH, part, starts)
        if task.best is None:
            return {}, (NO_RANGE,)
        extremes.append(task.best)
        hurried |= part.over
    return range_scales(np.array([plan.figures for plan in extremes])), (HURRIED,) * hurried
