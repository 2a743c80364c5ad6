"""A design as the solvers hold it: arrays over one Network."""

from dataclasses import dataclass

from sscnd.model.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Plan:
    running: Flags  # by mode
    work: Floats  # by kind of work
    lanes: Ints  # the lanes in use
    quantities: Floats  # on those lanes
    shortage: Floats  # by demand
    figures: Floats  # the eight indicators, as the solver reckons them

    @property
    def key(self) -> bytes:
        return self.running.tobytes()
