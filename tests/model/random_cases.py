"""Seeded small cases of every shape, as plain tables, and scenarios that bite on them."""

import random

from sscnd.model import INDICATORS

SCALES = dict(zip(INDICATORS, (9000, 3000, 150, 150, 150, 30, 6, 6), strict=True))
ENERGIES = {"lignite": (3.0, 0.5), "electricity": (0.6, 2.0)}  # carbon, price
TRANSPORT = {"road": (0.05, 0.02), "rail": (0.07, 0.005)}  # cost, carbon


def random_tables(seed, *, plants=2, distributors=2, customers=3):
    """The seed's last three bits choose the shape: suppliers or none, distributors or none, sparse lanes or all."""
    rng = random.Random(seed)
    bought, stored, sparse = seed % 2 == 0, seed % 4 < 2, seed % 8 >= 4
    products = ["gear", "axle"][: rng.choice([1, 2, 2])]
    materials = ["steel", "alloy"] if bought else []

    def place(name):
        return {"name": name, "latitude": round(rng.uniform(30, 33), 2), "longitude": round(rng.uniform(110, 114), 2)}

    def sometimes(chance, **columns):
        return columns if rng.random() < chance else {}

    demand = [
        where | {"product": product, "demand": rng.randint(4, 20)}
        for where in [place(f"C{n}") for n in range(customers)]
        for product in products
        if product == products[0] or where["name"] == "C0" or rng.random() < 0.7
    ]
    total = sum(row["demand"] for row in demand)

    def modes(prefix, count, makes):
        for where in [place(f"{prefix}{n}") for n in range(count)]:
            for n, energy in enumerate(rng.sample(list(ENERGIES), rng.choice([1, 1, 2]))):
                row = where | {"energy": energy, "unit_cost": rng.randint(2, 20), "energy_use": rng.randint(1, 9)}
                row |= {"fixed_cost": rng.randint(50, 600), "opening_cost": rng.randint(0, 400)}
                row |= {"closing_cost": rng.randint(0, 500), "jobs": rng.randint(3, 40)}
                row |= {"accidents": rng.randint(1, 4), "violations": rng.randint(1, 4)}
                row |= sometimes(0.4 * (n == 0), status="existing")
                row |= sometimes(0.8, capacity=round(total * rng.uniform(1.2, 2.8) / count))
                row |= sometimes(0.4, min_throughput=round(total * rng.uniform(0, 0.6) / count))
                row |= sometimes(0.1, rule=rng.choice(["must_open", "must_open", "must_close"]))
                if makes:
                    row |= {waste: rng.randint(1, 5) for waste in INDICATORS[2:5]}
                    row |= sometimes(0.25, carbon_cap=round(total * rng.uniform(4, 12)))
                yield row

    tables = {
        "customers": demand,
        "plants": list(modes("P", plants + (not stored), makes=True)),
        "distributors": list(modes("D", distributors * stored, makes=False)),
        "suppliers": [
            where
            | {"material": material, "unit_cost": rng.randint(3, 15), "carbon": rng.randint(0, 6)}
            | sometimes(0.6, capacity=round(total * rng.uniform(0.7, 2)))
            for where in [place("S0"), place("S1")]
            for material in materials
        ],
        "recipes": [
            {"product": product, "material": material, "quantity": rng.choice([0.3, 0.5, 1, 1.25])}
            for product in products
            for material in materials[: rng.randint(1, 2)]
        ],
        "production": [
            {"plant": "P0", "product": product}
            | sometimes(0.6, capacity=round(total * rng.uniform(0.2, 0.6)))
            | sometimes(0.6, unit_cost=rng.randint(1, 20), waste_gas=rng.randint(1, 5))
            for product in products[: rng.randint(0, 2)]
        ],
        "products": [{"name": item, "weight": rng.choice([0.5, 1, 2])} for item in products + materials],
        "energy": [{"name": name, "carbon": carbon, "price": price} for name, (carbon, price) in ENERGIES.items()],
        "transport": [{"mode": mode, "cost": cost, "carbon": carbon} for mode, (cost, carbon) in TRANSPORT.items()],
        "settings": {
            "circuity": rng.choice([1, 1.3]),
            "min_utilisation": rng.choice([0.1, 0.3]),
            "amortisation_years": rng.choice([1, 4]),
            "unlisted_lanes": rng.choice(["closed", "closed", "estimate"]),
        },
    }
    legs = [("suppliers", "plants"), ("plants", "distributors"), ("distributors", "customers"), ("plants", "customers")]
    tables["lanes"] = [
        {"from": origin, "to": destination, "mode": mode}
        | sometimes(0.5, distance=rng.randint(20, 400))
        | sometimes(0.3, unit_cost=rng.randint(0, 20))
        | sometimes(0.2, carbon=rng.randint(0, 6))
        | sometimes(0.1 * (origins != "suppliers"), product=rng.choice(products))
        for origins, destinations in (legs if sparse else [])
        for origin in names(tables[origins])
        for destination in names(tables[destinations])
        for mode in TRANSPORT
        if rng.random() < (0.15 if stored and (origins, destinations) == legs[-1] else 0.6)
    ]
    return tables


def names(rows):
    return list(dict.fromkeys(row["name"] for row in rows))


def scenarios(tables, best):
    """For each rule and change, a scenario (as plain data) aimed against `best`, the design that wins without it."""
    figures = best.indicators
    running = {
        tier: [row["name"] for row in best.running if row in tables[tier]] for tier in ("plants", "distributors")
    }
    sites = names(tables["plants"] + tables["distributors"])
    idle = [site for site in sites if site not in running["plants"] + running["distributors"]]
    rules = {
        "open": (idle or sites)[:1],
        "close": running["plants"][:1],
        **{f"min_{tier}": len(running[tier]) + 1 for tier in running},
        **{f"max_{tier}": max(len(running[tier]) - 1, 0) for tier in running},
        "max_distance": best.longest_delivery - 1,
        "single_sourcing": True,
        **{f"max_{name}": figures[name] * 0.99 for name in INDICATORS if name != "jobs"},
        "min_jobs": figures["jobs"] + 1,
        "carbon_price": 2.5,
        "shortage_cost": figures["cost"] / sum(row["demand"] for row in tables["customers"]) * 1.05,
        "whole_units": True,
    }
    changes = {
        "demand": 1.15,
        "demand by name": {"all": 0.9, "gear": 1.2, "C1": 0.5},
        "freight_cost": 3,
        "freight_cost by name": {"road": 2, "gear": 1.5, "P0": 0.25, "C0": 2},
        "energy_price": 4,
        "energy_price by name": {"lignite": 9, "electricity": 0.5, "P1": 2},
    }
    made = {name: {"rules": {name: value}} for name, value in rules.items()}
    made |= {name: {"changes": {name.split()[0]: value}} for name, value in changes.items()}
    # Only cost may leave demand unmet.
    made["shortage_cost"]["weights"] = {"economic": 1, "environmental": 0, "social": 0}
    return {name: scenario | {"scales": SCALES} for name, scenario in made.items()}
