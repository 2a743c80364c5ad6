"""Demand that is more than the suppliers, a tier of sites or a cap allows for."""

from collections.abc import Iterator

import numpy as np

from sscnd.model.arrays import sum_by
from sscnd.model.indicators import INDICATORS, JOBS
from sscnd.model.network import DIRECT, DISTRIBUTOR, PLANT, TIERS
from sscnd.solve.diagnosis.bounds import Bounds, short_of
from sscnd.solve.diagnosis.wording import UNITS, figure, of_item, quoted

ALLOW_SHORTAGE = "set shortage_cost to allow unmet demand"


def materials(bounds: Bounds) -> Iterator[str]:
    net = bounds.net
    needed = net.product_demand @ net.recipes
    on_sale = sum_by(net.offers.material, net.offers.capacity, len(needed))
    for material in np.flatnonzero(short_of(on_sale, needed)):
        name, need, offer = net.materials[material], needed[material], on_sale[material]
        if name and not offer:
            users = [product for product in net.products[net.recipes[:, material] > 0] if product]
            yield (
                f'No supplier sells "{name}", and {figure(need)} units of it are needed'
                f"{f' to make {quoted(users)}' * bool(users)}. Add a supplier of it, or correct the recipes."
            )
        else:
            yield (
                f"Suppliers can sell {figure(offer)} of the {figure(need)} units{of_item(name)} needed: "
                f"{figure(need - offer)} too few. Add supplier capacity, or {ALLOW_SHORTAGE}."
            )


def capacities(bounds: Bounds) -> Iterator[str]:
    net = bounds.net
    indirect = np.ones(len(net.stocks.place), dtype=bool)
    indirect[net.lanes.head[net.lanes.leg == DIRECT]] = False
    passed_on = sum_by(net.demands.product, net.demands.quantity * indirect[net.stocks.demands], len(net.products))
    for tier, verb, needed in ((PLANT, "make", net.product_demand), (DISTRIBUTOR, "handle", passed_on)):
        if not (net.sites.tier == tier).any():
            continue
        who, fix = _who(bounds, tier)
        if short_of(total := bounds.tier_total(bounds.capacity, tier), needed.sum()):
            yield (
                f"{who} can {verb} at most {figure(total)} of the {figure(needed.sum())} units needed: "
                f"{figure(needed.sum() - total)} too few. {fix}"
            )
        for product, name in enumerate(net.products if tier == PLANT else ()):
            most, need = bounds.tier_total(bounds.product_capacity[:, product], tier), needed[product]
            if name and product not in net.work.product:
                yield f'No plant makes "{name}", of which {figure(need)} units are demanded. Add a production row.'
            elif short_of(most, need) and short_of(most, total):
                yield (
                    f"{who} can make at most {figure(most)} of the {figure(need)} units{of_item(name)} needed: "
                    f"{figure(need - most)} too few. {fix}"
                )


def caps(bounds: Bounds) -> Iterator[str]:
    """Caps that are under what the best chains would come to, with no site full."""
    net = bounds.net
    for name, cap in net.rules.caps().items():
        if (index := INDICATORS.index(name)) > JOBS:
            continue
        least = float(bounds.least_per_unit(index) @ net.demands.quantity)
        if np.isfinite(least) and short_of(cap, least):
            unit = UNITS.get(name, "")
            yield (
                f"The rule max_{name} = {figure(cap)}{unit} is out of reach: serving every customer by its best chain, "
                f"even with capacity to spare, comes to {figure(least)}{unit}. "
                "Raise it above that, and perhaps further."
            )


def _who(bounds: Bounds, tier: int) -> tuple[str, str]:
    """A tier with all that holds it back, and the remedies."""
    net, (ceiling, most) = bounds.net, bounds.count_rule("max", tier)
    members, causes, remedies = net.sites.tier == tier, [], ["Add capacity"]
    permitted = net.sites_running(bounds.permitted)
    if most is not None and most < (members & bounds.available).sum():
        causes.append(f"{ceiling} = {most}")
        remedies.append(f"raise {ceiling}")
    if (closed := members & ~permitted).any():
        causes.append(f"{quoted(net.sites.name[closed])} closed by rule")
        remedies.append("let a closed site run")
    if (unfilled := members & permitted & ~bounds.available).any():
        causes.append(f"{quoted(net.sites.name[unfilled])} unable to reach the minimum throughput")
        remedies.append("lower a minimum")
    if np.isfinite(net.modes.carbon_cap[bounds.can_run & (net.mode_tier == tier)]).any():
        causes.append("the carbon caps kept")
    who = f"With {', and '.join(causes)}, the {TIERS[tier]}s" if causes else f"The {TIERS[tier]}s"
    return who, f"{', '.join(remedies)}, or {ALLOW_SHORTAGE}."
