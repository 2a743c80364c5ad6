"""Cost and carbon to serve each customer and product, traced through a design's flows."""

import numpy as np
import pandas as pd

from sscnd.case import Case
from sscnd.model import Design
from sscnd.model.network import DELIVERY, DIRECT, LEGS, SUPPLY, TRANSFER, Network
from sscnd.studies.study import OnUpdate, Stop, Study
from sscnd.studies.whatif.stepwise import network_of

COSTS = ["purchase_cost", "production_cost", "handling_cost", "energy_cost", "freight_cost", "site_cost"]
UNTRACED_COSTS = ["shared_cost", "carbon_price_cost", "shortage_cost"]
SCOPES = {"fuel_carbon": 1, "electricity_carbon": 2, "material_carbon": 3, "freight_carbon": 3}
TRACED = [*COSTS, *SCOPES]
HOW = (
    "Each site passes its costs and carbon on with the goods that leave it, in proportion to their quantity; materials "
    "follow the recipes. Site costs are the fixed, opening and closing costs of the sites on the way. Those of sites "
    "that handle nothing are shared evenly over all units delivered. So the rows add up to the design's totals: they "
    "are not what dropping a customer would save."
)


def cost_to_serve(
    case: Case,
    design: Design,
    *,
    seconds: float | None = None,
    on_update: OnUpdate | None = None,
    stop: Stop | None = None,
) -> Study:
    """The tables `customers`, with a row for each customer and product, and `scopes`. It needs no search."""
    network = network_of(case, design)
    plants, distributors = (_site_totals(design, tier) for tier in ("plant", "distributor"))
    made = _made(network, design, plants)
    received = _carried(design, TRANSFER, made)
    handled = received + _part(distributors, received.index.get_level_values(0), received["quantity"])
    delivered = pd.concat([_carried(design, DIRECT, made), _carried(design, DELIVERY, handled)])
    table = delivered.groupby(level=[0, 1]).sum().rename_axis(["customer", "product"])
    idle = sum(sites.loc[sites["quantity"] == 0, "site_cost"].sum() for sites in (plants, distributors))
    customers = _with_totals(table, design, idle)
    scopes = [(scope, part.removesuffix("_carbon"), customers[part].sum()) for part, scope in SCOPES.items()]
    tables = {"customers": customers, "scopes": pd.DataFrame(scopes, columns=["scope", "source", "carbon"])}
    return Study("cost_to_serve", tables=tables, notes=(HOW,))


def _account(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """The quantity and the traced figures of these rows, summed; a figure that they lack is zero."""
    return rows.reindex(columns=[*by, "quantity", *TRACED], fill_value=0.0).groupby(by).sum()


def _part(account: pd.DataFrame, keys: pd.Index, quantity: pd.Series) -> pd.DataFrame:
    """What these quantities bear of the accounts under these keys. They bring no quantity of their own."""
    rates = account.div(account["quantity"].where(account["quantity"] > 0), axis=0).reindex(keys).fillna(0.0)
    return rates.set_axis(quantity.index).mul(quantity, axis=0).assign(quantity=0.0)


def _energy_carbon(rows: pd.DataFrame) -> pd.DataFrame:
    electric = rows["energy"] == "electricity"
    return rows.assign(fuel_carbon=rows["carbon"] * ~electric, electricity_carbon=rows["carbon"] * electric)


def _site_totals(design: Design, tier: str) -> pd.DataFrame:
    """What each site spreads over its throughput. A plant's own rates differ by product, and are left out here."""
    modes = design.sites[design.sites["tier"] == tier]
    site_cost = modes["fixed_cost"] + modes["opening_cost"] + modes["closing_cost"]
    modes = modes.assign(quantity=modes["throughput"], site_cost=site_cost, handling_cost=modes["operating_cost"])
    return _account(modes[["name", "quantity", "site_cost"]] if tier == "plant" else _energy_carbon(modes), ["name"])


def _made(network: Network, design: Design, plants: pd.DataFrame) -> pd.DataFrame:
    """By plant and product: the making, the plant's site costs, and the materials that went in."""
    rows = _energy_carbon(design.production).rename(columns={"operating_cost": "production_cost"})
    made = _account(rows, ["plant", "product"])
    plant, product = (made.index.get_level_values(level) for level in range(2))
    bought = _account(design.flows[design.flows["leg"] == LEGS[SUPPLY]], ["to", "product"])
    recipes = network.recipes[pd.Index(network.products).get_indexer(product)]
    total = made + _part(plants, plant, made["quantity"])
    for material, per_unit in zip(network.materials, recipes.T, strict=True):
        needed = made["quantity"] * per_unit
        # Spread over what is needed, not what is bought: whole units may leave a little over.
        need = needed.groupby(level=0).sum()
        stock = bought.reindex([(name, material) for name in need.index]).set_axis(need.index).assign(quantity=need)
        total += _part(stock, plant, needed)
    return total


def _carried(design: Design, leg: int, origins: pd.DataFrame) -> pd.DataFrame:
    """By receiver and product: what arrives on one leg, with its freight and all that went into it before."""
    flows = design.flows[design.flows["leg"] == LEGS[leg]]
    upstream = _part(origins, pd.MultiIndex.from_frame(flows[["from", "product"]]), flows["quantity"])
    receiver = ["to", "product"]
    return _account(flows, receiver) + _account(upstream.join(flows[receiver]), receiver)


def _with_totals(table: pd.DataFrame, design: Design, idle_cost: float) -> pd.DataFrame:
    short = design.shortages.set_index(["customer", "product"])[["quantity", "cost"]]
    table = table.join(short.set_axis(["unmet_demand", "shortage_cost"], axis=1), how="outer").fillna(0.0)
    delivered = table["quantity"].where(table["quantity"] > 0)
    weight = table["quantity"] if delivered.notna().any() else table["unmet_demand"]
    table["shared_cost"] = idle_cost * weight / weight.sum()
    table["carbon"] = table[list(SCOPES)].sum(axis=1)
    table["carbon_price_cost"] = table["carbon"] * (design.scenario.rules.carbon_price or 0.0)
    table["cost"] = table[[*COSTS, *UNTRACED_COSTS]].sum(axis=1)
    table["cost_per_unit"] = (table["cost"] - table["shortage_cost"]) / delivered
    table["carbon_per_unit"] = table["carbon"] / delivered
    totals = ["quantity", "unmet_demand", "cost", "cost_per_unit", "carbon", "carbon_per_unit"]
    table = table[[*totals, *COSTS, *UNTRACED_COSTS, *SCOPES]].astype(np.float64)
    return table.sort_values("cost", ascending=False, kind="stable").reset_index()
