"""The stress test: lose each running site and supplier in turn, and reroute through the rest."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import replace

import numpy as np
import pandas as pd

from sscnd.case import Case
from sscnd.model import Design
from sscnd.model.arrays import Floats
from sscnd.model.indicators import CARBON, COST
from sscnd.model.network import LEGS, SUPPLY, TIERS
from sscnd.model.plan import Plan
from sscnd.model.tabulate import running_modes
from sscnd.solve.clock import Clock
from sscnd.studies.study import OnUpdate, Stop, Study
from sscnd.studies.whatif.routing import LEAST_COST, Router, held_fixed, prices_only
from sscnd.studies.whatif.stepwise import Row, Steps, network_of, run_stepwise, split_flow_notes

ROUNDING = 1e-9  # of a total: a smaller difference between two totals is noise
COLUMNS = dict.fromkeys(("tier", "name"), str) | dict.fromkeys(
    ("quantity", "unmet_demand", "unmet_share", "added_cost", "unit_cost_change", "added_carbon"), float
)
HOW = (
    "Each loss lasts the whole period, the lost site's fixed cost is still paid, and no other site opens. The rest "
    "serve as much as they can, at least cost, within their capacities, carbon caps and the service distance; minimum "
    "throughputs and the other rules give way. Changes are against the same sites routed that way with nothing lost."
)


def stress_test(
    case: Case,
    design: Design,
    *,
    seconds: float | None = None,
    on_update: OnUpdate | None = None,
    stop: Stop | None = None,
) -> Study:
    """The table `losses`, ranked by the further demand left unmet, then by added cost."""
    network = network_of(case, design)
    running = running_modes(network, design)
    rules = replace(prices_only(network.rules), max_distance=network.rules.max_distance)
    nodes = _nodes(design)

    def work(steps: Steps, clock: Clock) -> Iterator[Row]:
        steps.total, steps.notes = len(nodes), [HOW, *split_flow_notes(design)]
        router = Router(held_fixed(network, running, rules, minimums=False), running, LEAST_COST, clock)
        intact = router.serve_most()
        for tier, name, quantity in nodes:
            with _lost(router, tier, name):
                damage = _damage(router, intact, router.serve_most())
            yield {"tier": tier, "name": name, "quantity": quantity, **damage}

    return run_stepwise(work, _study, seconds, on_update, stop)


def _nodes(design: Design) -> list[tuple[str, str, float]]:
    """The running sites, and the suppliers that the design buys from: the largest first, should time run out."""
    sites = design.sites[design.sites["running"]].sort_values("throughput", ascending=False, kind="stable")
    sold = design.flows[design.flows["leg"] == LEGS[SUPPLY]].groupby("from")["quantity"].sum()
    suppliers = [("supplier", str(name), quantity) for name, quantity in sold.sort_values(ascending=False).items()]
    return [*zip(sites["tier"], sites["name"], sites["throughput"], strict=True), *suppliers]


def _lost(router: Router, tier: str, name: str) -> AbstractContextManager[None]:
    net = router.network
    place = (net.places.tier == TIERS.index(tier)) & (net.places.name == name)
    outbound = router.f.flow[place[net.stocks.place[net.lanes.tail]]]
    return router.columns_capped(outbound, 0.0)


def _damage(router: Router, intact: Plan, after: Plan) -> Row:
    demand, shortage_cost = router.network.total_demand, router.network.rules.shortage_cost or 0.0

    def cost_of_a_unit(plan: Plan) -> float:
        unmet = plan.shortage.sum()
        served = demand - unmet
        return (plan.figures[COST] - shortage_cost * unmet) / served if served > ROUNDING * demand else np.nan

    added = _beyond_rounding(after.figures - intact.figures, intact.figures)
    unmet = float(_beyond_rounding(after.shortage.sum() - intact.shortage.sum(), demand))
    usual = cost_of_a_unit(intact)
    return {
        "unmet_demand": unmet,
        "unmet_share": unmet / demand,
        "added_cost": added[COST],
        "unit_cost_change": float(_beyond_rounding(cost_of_a_unit(after) / usual - 1, 1.0)) if usual else np.nan,
        "added_carbon": added[CARBON],
    }


def _beyond_rounding(difference: Floats | float, total: Floats | float) -> Floats:
    return np.where(np.abs(difference) <= ROUNDING * total, 0.0, difference)


def _study(rows: list[Row], notes: tuple[str, ...]) -> Study:
    table = pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS)
    order = np.lexsort((-table["added_cost"], -table["unmet_share"].round(9)))
    return Study("stress", tables={"losses": table.iloc[order].reset_index(drop=True)}, notes=notes)
