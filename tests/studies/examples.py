"""Small cases for the trade-off studies, and their right answers by enumeration."""

import itertools
from types import SimpleNamespace

import numpy as np
from scipy.optimize import linprog

from sscnd.case import make_case
from sscnd.model import INDICATORS, Scenario
from sscnd.studies.pool import Pool
from sscnd.workspace.encoding import design_summary

# Enough time for any machine: the searches end as soon as they have proven their answers.
SURE = {"method": "exact", "seconds": 120, "workers": 1}
UNIT_SCALES = dict.fromkeys(INDICATORS, 1.0)

# name: (cost, carbon). Dent lies above the line from Knee to Green, and Twin costs what Cheap does for more carbon.
ONE_OF = {
    "Twin": (100, 120),
    "Cheap": (100, 100),
    "Knee": (110, 40),
    "Worse": (150, 60),
    "Dent": (160, 35),
    "Green": (200, 10),
    "Dear": (230, 10),
}
ONE_PLANT = Scenario(rules={"max_plants": 1}, scales=UNIT_SCALES)


def one_of_several():
    """One customer needs one unit, so under ONE_PLANT a design is one plant's figures."""
    return make_case(
        {
            "plants": [{"name": name, "fixed_cost": cost} for name, (cost, _) in ONE_OF.items()],
            "customers": [{"name": "Shop", "demand": 1}],
            "lanes": [
                {"from": name, "to": "Shop", "unit_cost": 0, "carbon": carbon} for name, (_, carbon) in ONE_OF.items()
            ],
        },
        name="One of several",
    )


def running(design):
    return sorted(design.sites.loc[design.sites["running"], "name"])


class RandomCase:
    """Plants that deliver directly. Its answers come from one LP for each set of plants, with no code of ours."""

    def __init__(self, seed, plants=4, customers=4):
        rng = np.random.default_rng(seed)
        self.demand = rng.integers(10, 40, customers).astype(float)
        self.capacity = np.ceil(self.demand.sum() * rng.uniform(0.45, 0.9, plants))
        self.fixed, self.jobs = rng.integers(100, 400, plants), rng.integers(5, 60, plants)
        self.accidents, self.gas = rng.integers(1, 9, plants), rng.integers(1, 9, plants)
        self.freight, self.carbon = rng.integers(1, 20, (2, plants, customers))
        columns = {"fixed_cost": self.fixed, "capacity": self.capacity, "jobs": self.jobs}
        columns |= {"accidents": self.accidents, "waste_gas": self.gas, "min_throughput": np.zeros(plants)}
        lanes = [
            {"from": f"P{p}", "to": f"C{c}", "unit_cost": self.freight[p, c], "carbon": self.carbon[p, c]}
            for p, c in np.ndindex(plants, customers)
        ]
        tables = {
            "plants": [{"name": f"P{p}"} | {name: v[p] for name, v in columns.items()} for p in range(plants)],
            "customers": [{"name": f"C{c}", "demand": need} for c, need in enumerate(self.demand)],
            "lanes": [lane | {"distance": 10 * lane["unit_cost"]} for lane in lanes],
        }
        self.case = make_case(tables, name=f"Random {seed}")

    def least(self, prices, limited=None, at_most=np.inf):
        """The least sum at `prices`, with the sum at the prices `limited` at most `at_most`. Jobs count as 1 / jobs."""
        plants, customers = self.freight.shape
        shipped, received = np.kron(np.eye(plants), np.ones(customers)), np.tile(np.eye(customers), plants)
        best = np.inf
        for runs in map(np.array, itertools.product((False, True), repeat=plants)):
            if self.capacity @ runs >= self.demand.sum():
                (rates, fixed), (row, used) = self._priced(prices, runs), self._priced(limited or {}, runs)
                size = np.abs(row).max() or 1e-3
                room = [*self.capacity * runs, min((at_most * (1 + 1e-7) - used) / size, 1e12)]
                answer = linprog(rates, np.vstack([shipped, row / size]), room, received, self.demand)
                best = min(best, answer.fun + fixed) if answer.success else best
        return best

    def _priced(self, prices, runs):
        price = dict.fromkeys(INDICATORS, 0.0) | prices
        rates = price["cost"] * self.freight + price["carbon"] * self.carbon + price["waste_gas"] * self.gas[:, None]
        fixed = (price["cost"] * self.fixed + price["accidents"] * self.accidents) @ runs
        return rates.ravel(), fixed + price["jobs"] / (self.jobs @ runs)


def priced(shares, scales):
    return {name: share * scales[name] if name == "jobs" else share / scales[name] for name, share in shares.items()}


def total(prices, design):
    figures = {**design.indicators, "jobs": 1 / max(design.indicators["jobs"], 1)}
    return sum(price * figures[name] for name, price in prices.items())


def pool_of(designs):
    members = [SimpleNamespace(**design_summary(design)) for design in designs]
    return Pool(members, members[0].scales)
