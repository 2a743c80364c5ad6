"""Array types and small array helpers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# These tell the reader what an array holds. NumPy's own element types clash over widths that do not matter here.
Floats = NDArray[Any]
Ints = NDArray[Any]
Flags = NDArray[Any]
Names = NDArray[Any]
Columns = dict[str, NDArray[Any]]  # a table, without the time that pandas takes over each step

LONG_SORT, SAMPLE_STEP = 5000, 7


def text(column: Any) -> Names:
    return np.asarray(column, dtype=object)


def numbers(column: Any, blank: float | Floats = 0.0) -> Floats:
    values = np.asarray(column, dtype=float)
    return np.where(np.isnan(values), blank, values)


def sum_by(group: Ints, values: Floats | Flags, size: int) -> Floats:
    return np.bincount(group, weights=values, minlength=size).astype(float, copy=False)


def min_by(group: Ints, values: Floats, size: int) -> Floats:
    """The least value of each group; infinite for an empty one."""
    least = np.full(size, np.inf)
    np.minimum.at(least, group, values)
    return least


def max_by(group: Ints, values: Floats, size: int) -> Floats:
    """The greatest value of each group; zero for an empty one."""
    return np.maximum(-min_by(group, -values, size), 0.0)


def least_of_each(group: Ints, values: Floats, count: int) -> Ints:
    """Positions of the `count` least values in each group."""
    order = _contenders(group, values, count)
    order = order[np.lexsort((values[order], group[order]))]
    ranked = group[order]
    return order[np.arange(len(order)) - np.searchsorted(ranked, ranked) < count]


def _contenders(group: Ints, values: Floats, count: int) -> Ints:
    """The positions that `count` values of a sample do not beat. This spares most of a long sort."""
    if len(group) < LONG_SORT or len(group) < 2 * SAMPLE_STEP * count * np.count_nonzero(np.bincount(group)):
        return np.arange(len(group))
    best = least_of_each(group[::SAMPLE_STEP], values[::SAMPLE_STEP], count) * SAMPLE_STEP
    worst = -min_by(group[best], -values[best], group.max() + 1)
    worst[np.bincount(group[best], minlength=len(worst)) < count] = np.inf
    return np.flatnonzero(~(values > worst[group]))


def spans(starts: Ints, stops: Ints) -> Ints:
    """The ranges from each start to its stop, joined."""
    lengths = stops - starts
    return np.repeat(starts - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())


def top_before_jump(values: Floats, floor: float, jump: float) -> float:
    """Climb through the values from a floor, and stop where the next is more than `jump` times as large."""
    if values.max(initial=0.0) <= floor * jump:
        return float(values.max(initial=floor))
    ladder = np.append(floor, np.sort(values[values > floor]))
    return float(ladder[np.append(ladder[1:] > ladder[:-1] * jump, True).argmax()])
