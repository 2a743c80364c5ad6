"""Which indicators a case measures, and the scales that make them comparable."""

import numpy as np

from sscnd.model.arrays import Floats, Ints, sum_by
from sscnd.model.indicators import CARBON, INDICATORS, JOBS, terms
from sscnd.model.network import DISTRIBUTOR, PLANT, SUPPLY, Network


def measured_indicators(network: Network) -> list[str]:
    """The indicators that the case has data for. Cost always counts."""
    present = np.array(np.vstack([network.mode_figures, network.work_figures]).any(axis=0))
    present[CARBON] |= network.lane_carbon.any()
    return [name for name, has_data in zip(INDICATORS, present, strict=True) if has_data or name == "cost"]


def worst_chain_scale(network: Network, name: str) -> float:
    """The indicator's value when all demand goes through the worst nodes of each tier; never zero.

    Tiers are filled from the customers upwards. A node is ranked by its own figure, plus the freight to the nodes
    chosen below it, if it handled all the demand. It then takes its part of every product.
    """
    net, index = network, INDICATORS.index(name)
    per_unit = net.lane_values(np.eye(len(INDICATORS))[index]) if index <= CARBON else None
    needs: Floats = np.zeros(len(net.stocks.place))
    needs[net.stocks.demands] = net.demands.quantity
    total = 0.0
    for tier in (DISTRIBUTOR, PLANT):
        if (net.sites.tier == tier).any():
            value, needs = _fill_sites(net, tier, index, per_unit, needs)
            total += value
    if per_unit is not None:
        total += _fill_offers(net, per_unit, needs)
    return max(total, 1.0) if index == JOBS else total or 1.0


def range_scales(extremes: Floats) -> dict[str, float]:
    """The spread of each indicator among designs (one a row); one that does not vary is left out.

    Jobs enter the score as scale / jobs, so their scale is the one that makes that term's spread 1.
    """
    values = terms(extremes)
    spread = np.ptp(values, axis=0)
    varies = spread > 1e-6 * values.max(axis=0)
    return {name: float(spread[i] ** (-1 if i == JOBS else 1)) for i, name in enumerate(INDICATORS) if varies[i]}


def _mean_freight(net: Network, lanes: Ints, sender: Ints, size: int, per_unit: Floats, needs: Floats) -> Floats:
    """Each sender's figure per unit on these lanes, weighted by the needs at their heads."""
    weight = needs[net.lanes.head[lanes]]
    reached = sum_by(sender, weight, size)
    return sum_by(sender, weight * per_unit[lanes], size) / np.where(reached > 0, reached, 1.0)


def _parts(capacity: Floats, needed: float) -> Floats:
    """The part of the need that each node takes, when they are filled in order."""
    return np.diff(np.minimum(np.cumsum(capacity), needed), prepend=0.0) / needed


def _fill_sites(net: Network, tier: int, index: int, per_unit: Floats | None, needs: Floats) -> tuple[float, Floats]:
    modes, work, demand = net.modes, net.work, net.total_demand
    mix = np.where(work.product >= 0, net.product_demand[work.product], demand)
    covered = sum_by(work.mode, mix, len(modes.site))
    rate = sum_by(work.mode, mix * net.work_figures[:, index], len(modes.site)) / np.where(covered > 0, covered, 1.0)
    if per_unit is not None:
        lanes = np.arange(*net.first_lane[np.searchsorted(net.sites.tier, [tier, tier + 1])])
        lanes = lanes[net.lanes.leg[lanes] != SUPPLY]
        rate += _mean_freight(net, lanes, net.lanes.owner[lanes], len(net.sites.name), per_unit, needs)[modes.site]
    fixed = net.mode_figures[:, index] + (modes.closing_cost if index == 0 else 0.0)
    badness = (fixed + rate * demand) * (-1 if index == JOBS else 1)
    ranked = np.flatnonzero(net.mode_tier == tier)
    ranked = ranked[np.argsort(-badness[ranked], kind="stable")]
    ranked = ranked[np.sort(np.unique(modes.site[ranked], return_index=True)[1])]  # each site's worst mode
    part = _parts(modes.capacity[ranked], demand)
    upstream, site = np.zeros(len(needs)), modes.site[ranked, None]
    if tier == PLANT:
        by_material = net.product_demand @ net.recipes
        upstream[net.material_stock(site, np.arange(len(net.materials)))] = np.outer(part, by_material)
    else:
        upstream[net.product_stock(site, np.arange(len(net.products)))] = np.outer(part, net.product_demand)
    return float(fixed[ranked[part > 0]].sum() + part @ rate[ranked] * demand), upstream


def _fill_offers(net: Network, per_unit: Floats, needs: Floats) -> float:
    lanes = np.flatnonzero(net.lanes.leg == SUPPLY)
    rate = _mean_freight(net, lanes, net.lanes.tail[lanes], len(net.offers.place), per_unit, needs)
    total = 0.0
    for material, needed in enumerate(net.product_demand @ net.recipes):
        ranked = np.flatnonzero(net.offers.material == material)
        ranked = ranked[np.argsort(-rate[ranked], kind="stable")]
        total += float(_parts(net.offers.capacity[ranked], needed) @ rate[ranked] * needed) if needed else 0.0
    return total
