"""Choosing so many rows of a table of costs, so that the least cost in each column adds up to little."""

import numpy as np

from sscnd.model.arrays import Floats, Ints

LEAST_GAIN = 1e-6


def best_addition(costs: Floats, paid: Floats) -> int:
    """The row that lowers most what the columns now pay."""
    return int(np.minimum(costs, paid.astype(costs.dtype)).sum(axis=1).argmin())


def swapped(costs: Floats, held: Floats, otherwise: Floats) -> Ints:
    """Swap rows of `costs` in for those `held` while that pays. Gives the row now in each place, or -1 as before.

    A column pays no more than `otherwise`.
    """
    held = np.vstack([held, otherwise, otherwise]).astype(costs.dtype)
    chosen, service = np.full(len(held) - 2, -1), _service(held)
    totals = _totals(costs, service, len(chosen))
    while True:
        row, place = np.unravel_index(totals.argmin(), totals.shape)
        paid = np.minimum(np.delete(held, place, axis=0).min(axis=0), costs[row])
        if paid.sum(dtype=float) >= service[0].sum(dtype=float) * (1 - LEAST_GAIN):
            return chosen
        held[place], chosen[place] = costs[row], row
        before, service = service, _service(held)
        moved = np.flatnonzero((before != service).any(axis=0))
        part = costs[:, moved]
        totals += _totals(part, service[:, moved], len(chosen)) - _totals(part, before[:, moved], len(chosen))


def _service(held: Floats) -> Floats:
    """For each column: its least cost, the next least, and the row that has the least."""
    return np.vstack([np.partition(held, 1, axis=0)[:2], held.argmin(axis=0).astype(held.dtype)])


def _totals(costs: Floats, service: Floats, places: int) -> Floats:
    """What the columns would pay with each row in each place."""
    first, second, place = service
    with_row, serves = np.minimum(costs, first), (place[:, None] == np.arange(places)).astype(costs.dtype)
    return with_row.sum(axis=1, keepdims=True).astype(float) + (np.minimum(costs, second) - with_row) @ serves
