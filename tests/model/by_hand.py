"""Cases small enough to work out on paper."""

from sscnd.case import make_case
from sscnd.model import Scenario
from sscnd.solve import solve


def small_case(plants, customers=None, **tables):
    """Every node stands at one spot, so freight is free unless a lane says otherwise. One customer wants 100."""
    tables |= {"plants": plants, "customers": customers or [{"name": "C", "demand": 100}]}
    for tier in {"suppliers", "plants", "distributors", "customers"} & set(tables):
        tables[tier] = [{"latitude": 0, "longitude": 30} | row for row in tables[tier]]
    return make_case(tables)


def best(case, **scenario):
    return solve(case, Scenario(**scenario), method="exact", seconds=120)


def cheapest(case, **scenario):
    return solve(case, Scenario(**scenario).cost_only(), method="exact", seconds=120)


def throughputs(design):
    running = design.sites[design.sites["running"]]
    return dict(zip(running["name"], running["throughput"].round(6), strict=True))


def four_tiers():
    """One chain, with a figure in every column. C wants 10 gears of 2 t; a gear takes 3 steel of 0.5 t."""
    return small_case(
        [
            {"name": "P", "energy": "lignite", "energy_use": 4, "unit_cost": 7, "fixed_cost": 100, "opening_cost": 40}
            | {"waste_gas": 0.1, "waste_water": 0.2, "solid_waste": 0.3, "jobs": 12, "accidents": 2, "violations": 5},
            {"name": "Old", "status": "existing", "rule": "must_close", "closing_cost": 25, "fixed_cost": 1},
        ],
        [{"name": "C", "product": "gear", "demand": 10}],
        suppliers=[{"name": "S", "material": "steel", "unit_cost": 5, "carbon": 1.5}],
        distributors=[
            {"name": "D", "energy": "electricity", "energy_use": 2, "unit_cost": 1, "status": "existing"}
            | {"fixed_cost": 60, "opening_cost": 999, "closing_cost": 999, "jobs": 8, "accidents": 1, "violations": 1}
        ],
        products=[{"name": "gear", "weight": 2}, {"name": "steel", "weight": 0.5}],
        recipes=[{"product": "gear", "material": "steel", "quantity": 3}],
        energy=[{"name": "lignite", "carbon": 1.25, "price": 0.5}, {"name": "electricity", "price": 3}],
        transport=[{"mode": "road", "cost": 0.1, "carbon": 0.02}],
        lanes=[
            {"from": "S", "to": "P", "distance": 100},
            {"from": "P", "to": "D", "distance": 50},
            {"from": "D", "to": "C", "distance": 10, "unit_cost": 9, "carbon": 0.7},
        ],
    )
