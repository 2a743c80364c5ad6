"""Rows that no design breaks, and that tighten the linear relaxation."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from sscnd.model.arrays import Floats, Ints, spans, sum_by
from sscnd.model.formulation import Formulation
from sscnd.model.matrix import Programme
from sscnd.model.network import DIRECT, DISTRIBUTOR, PLANT


def usable_capacity(f: Formulation) -> Floats:
    """The most that each mode can handle, under its capacities and its carbon cap."""
    net, work = f.network, f.network.work
    order = np.lexsort((work.carbon, work.mode))  # cleanest work first
    mode, limit, carbon = work.mode[order], f.work_limit[order], work.carbon[order]
    emitted = np.cumsum(limit * carbon) - limit * carbon
    room = net.modes.carbon_cap[mode] - (emitted - emitted[np.searchsorted(mode, mode)])
    allowed = np.clip(np.divide(room, carbon, out=np.full(len(mode), np.inf), where=carbon > 0), 0, limit)
    return np.minimum(sum_by(mode, allowed, len(f.run)), net.modes.capacity)


def tier_needs(f: Formulation) -> dict[int, float]:
    """What the running sites of each tier must be able to handle between them."""
    net, allowance = f.network, f.goal.shortage_allowance
    served = net.total_demand
    if net.rules.shortage_cost is not None:
        served = 0.0 if allowance is None else served - float(allowance.sum())
    direct = np.unique(net.lanes.head[net.lanes.leg == DIRECT]) - net.stocks.demands.start
    needs = {PLANT: served, DISTRIBUTOR: served - float(net.demands.quantity[direct].sum())}
    return {tier: need for tier, need in needs.items() if need > 1e-9 * net.total_demand}


def cover_rows(f: Formulation) -> tuple[Floats, Floats]:
    """weights @ run >= needs: each tier's capacity covers its need."""
    needs, capacity = tier_needs(f), usable_capacity(f)
    weights = np.array([np.minimum(capacity, need) * (f.network.mode_tier == tier) for tier, need in needs.items()])
    return weights.reshape(len(needs), len(f.run)), np.array(list(needs.values())) * (1 - 1e-9)


def linking_rows(f: Formulation, lanes: Ints, columns: Ints) -> sparse.csr_array:
    """rows @ x[columns] <= 0: a lane carries at most its limit, and nothing unless its owner runs.

    `columns` starts with the modes that may run, in order, and holds the lanes.
    """
    net = f.network
    first = np.searchsorted(net.modes.site[columns[columns < len(f.run)]], np.arange(len(net.sites.name) + 1))
    order = np.argsort(columns, kind="stable")
    position = order[np.searchsorted(columns, f.flow[lanes], sorter=order)]
    starts, stops = first[net.lanes.owner[lanes]], first[net.lanes.owner[lanes] + 1]
    row = np.arange(len(lanes))
    mode_row = row.repeat(stops - starts)
    values = np.concatenate([np.ones(len(lanes)), -f.lane_limit[lanes][mode_row]])
    at = (np.concatenate([row, mode_row]), np.concatenate([position, spans(starts, stops)]))
    return sparse.csr_array((values, at), shape=(len(lanes), len(columns)))


def tightened(f: Formulation, linked_lanes: Ints) -> Programme:
    """The programme with the cover rows, and with linking rows for these lanes."""
    base, (weights, needs) = f.programme, cover_rows(f)
    covers = sparse.csr_array(weights)
    covers.resize((len(needs), f.columns.size))
    links = linking_rows(f, linked_lanes, np.arange(f.columns.size))
    return replace(
        base,
        matrix=sparse.vstack([base.matrix, covers, links], format="csc"),
        row_lower=np.concatenate([base.row_lower, needs, np.full(len(linked_lanes), -np.inf)]),
        row_upper=np.concatenate([base.row_upper, np.full(len(needs), np.inf), np.zeros(len(linked_lanes))]),
    )
