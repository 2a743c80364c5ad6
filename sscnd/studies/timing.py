"""How a study plans its time."""

import math
from typing import NamedTuple

from sscnd.model.network import Network
from sscnd.solve.task import Options

FULL_SECONDS = 10.0
LEAST_USUAL_SECONDS = 1.3
SKETCHED_LANES = 10_000  # with fewer, a curve's own points come as soon as a sketch would
CURVE_PART, LEAST_CURVE_SECONDS = 0.31, 0.95  # a point of a curve has neighbours on both sides, and may end early
FIRST_LOOK, CURVE_ENDS, TIE_BREAK, SKETCH = 0.85, 0.6, 0.4, 0.2  # a search's part of the time for one design


class Stage(NamedTuple):
    """Searches that may run side by side: how many are expected, and each one's part of the time for a design."""

    searches: int
    effort: float


def second_looks(designs: int) -> Stage:
    """Time for a few of the least sure designs, and for more where earlier searches have left some."""
    return Stage(min(designs, 2), min(0.075 * designs, 0.5))


def brief_seconds(network: Network, *, of_curve: bool = False) -> float:
    """The default time for each design of a study that has many: they start warm, and a small case needs little."""
    if not network.rules.splits_freely:
        return FULL_SECONDS  # these rules need the MILP, which a start helps far less
    seconds = math.sqrt(len(network.lanes.tail)) / 36
    seconds = max(CURVE_PART * seconds, LEAST_CURVE_SECONDS) if of_curve else max(seconds, LEAST_USUAL_SECONDS)
    return min(seconds, FULL_SECONDS)


def is_worth_a_sketch(network: Network, options: Options) -> bool:
    return options.method == "evolve" and not options.generations and len(network.lanes.tail) > SKETCHED_LANES
