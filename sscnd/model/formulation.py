"""The one mixed-integer formulation, which the MILP, the flow LP, the bound and the diagnosis all read.

Columns: `run` (by mode), `work`, `shortage` (by demand), `jobs` and `jobs_term`, `flow` (by lane), and where the
rules ask for them `surplus` and `source`. The first rows are the stocks' balances, in the order of the stocks.
"""

from functools import cached_property

import numpy as np

from sscnd.model import constraints
from sscnd.model.arrays import Flags, Floats, Ints, max_by, sum_by
from sscnd.model.goal import Goal, Limit
from sscnd.model.indicators import COST, INDICATORS, JOBS
from sscnd.model.matrix import Axis, Entries, Programme
from sscnd.model.network import DELIVERY, LEGS, Network
from sscnd.model.plan import Plan

# HiGHS's tolerances are absolute, and scores per unit are tiny: so a unit of demand is scaled to cost about this.
TYPICAL_UNIT_COST = 100.0
COMFORTABLE_DEMAND = (1e2, 1e6)
NEGLIGIBLE_BATCHES = 1e-7
# Lanes whose costs spread less than this are ranked partly by lot, the more so the less they spread.
FLAT_SPREAD, SCATTER = 0.015 * TYPICAL_UNIT_COST, 20


class Formulation:
    """`programme` minimises the goal's score times `factor`. The jobs term is exact at each of `exact_jobs`."""

    def __init__(self, network: Network, goal: Goal, exact_jobs: tuple[float, ...] = ()) -> None:
        self.network, self.goal, self.exact_jobs = network, goal, exact_jobs
        self.columns, self.rows, self.entries = Axis(), Axis(), Entries()
        self.whole_units, self.single_sourcing = network.rules.whole_units, network.rules.single_sourcing
        self.limits: list[Limit] = []
        self.limit_prices: dict[int, Floats] = {}  # by row, for rows that limit a priced sum of indicators
        self._define_columns()
        for define in constraints.DEFINITIONS:
            define(self)
        self.programme = self._assemble()
        del self.entries

    def _define_columns(self) -> None:
        net, modes = self.network, self.network.modes
        can_run = ~modes.must_close & ~net.sites.forced_closed[modes.site]
        self.run = self.columns.add("run", len(modes.site), 0, can_run)
        self.work = self.columns.add("work", len(net.work.mode), 0, self.work_limit)
        may_fall_short = net.rules.shortage_cost is not None
        self.shortage = self.columns.add("shortage", len(net.demands.place), 0, net.demands.quantity * may_fall_short)
        self.most_jobs = float(max_by(modes.site, modes.social[:, 0], len(net.sites.name)).sum())
        (self.jobs,) = self.columns.add("jobs", 1, 0, self.most_jobs)
        # The reciprocal of the jobs, times this unit, so that the column is near 1.
        self.jobs_unit = max(self.most_jobs / 4, 1.0)
        (self.jobs_term,) = self.columns.add("jobs_term", 1, self.jobs_unit / max(self.most_jobs, 1), self.jobs_unit)
        self.flow = self.columns.add("flow", len(net.lanes.leg), 0, self.lane_limit)

    @cached_property
    def work_limit(self) -> Floats:
        """The most that each kind of work can come to in any design."""
        net, work = self.network, self.network.work
        needed = np.where(work.product >= 0, net.product_demand[work.product], net.total_demand)
        return np.minimum(np.minimum(work.capacity, net.modes.capacity[work.mode]), needed)

    @cached_property
    def lane_limit(self) -> Floats:
        """The most that each lane can carry in any design; nothing beyond the service distance."""
        net, work = self.network, self.network.work
        by_work = self.work_limit[:, None] * (
            (work.product[:, None] == np.arange(len(net.products))) | (work.product[:, None] < 0)
        )
        by_site = np.zeros((len(net.sites.name), len(net.products)))
        np.maximum.at(by_site, net.modes.site[work.mode], np.minimum(by_work, net.product_demand))
        needs = by_site[: net.plant_count] @ net.recipes + net.rules.whole_units
        by_stock = np.concatenate([net.offers.capacity, needs.ravel(), by_site.ravel(), net.demands.quantity])
        limit = np.minimum(by_stock[net.lanes.tail], by_stock[net.lanes.head])
        if net.rules.max_distance is not None:
            limit[(net.lanes.leg >= DELIVERY) & (net.lanes.distance > net.rules.max_distance)] = 0.0
        return limit

    def priced(self, prices: Floats) -> tuple[Floats, float]:
        """prices @ terms(figures), as a coefficient for each column and a constant."""
        net = self.network
        linear = prices * (np.arange(len(INDICATORS)) != JOBS)
        values = np.zeros(self.columns.size)
        values[self.run] = net.mode_figures @ linear
        values[self.work] = net.work_figures @ linear
        values[self.shortage] = prices[COST] * (net.rules.shortage_cost or 0.0)
        values[self.jobs_term] = prices[JOBS] / self.jobs_unit
        values[self.columns["flow"].span] = net.lane_values(prices)
        return values, float(prices[COST] * net.modes.closing_cost.sum())

    def per_unit_size(self, values: Floats) -> float:
        """Roughly what serving one unit adds under these coefficients; never zero."""
        step = max(len(self.flow) // 10_000, 1)
        # Medians, because planners bar a lane or a site with a huge cost.
        parts = [values[self.flow[::step]], values[self.work], values[self.run] * len(self.run) / 4]
        flow, work, fixed = (float(np.median(np.abs(part[part != 0]))) if part.any() else 0.0 for part in parts)
        return (flow + work + (fixed + values[self.jobs_term]) / self.network.total_demand) or 1.0

    def _assemble(self) -> Programme:
        cost, offset = self.priced(self.goal.prices)
        self.factor = TYPICAL_UNIT_COST / self.per_unit_size(cost)
        integer = np.zeros(self.columns.size, dtype=bool)
        for name in ("run", "source", *(("work", "shortage", "flow") if self.whole_units else ())):
            integer[self.columns[name].span] = True
        lower, upper = self.columns.bounds()
        upper[integer] = np.floor(upper[integer] + 1e-9)
        matrix = self.entries.matrix((self.rows.size, self.columns.size))
        return Programme(cost * self.factor, offset * self.factor, lower, upper, integer, matrix, *self.rows.bounds())

    @cached_property
    def batch(self) -> float:
        """The amount of goods that HiGHS should count as 1. With billions of units it proves wrong optima."""
        total = self.network.total_demand
        return 1.0 if self.whole_units else 2.0 ** np.round(np.log2(total / np.clip(total, *COMFORTABLE_DEMAND)))

    @cached_property
    def quantities(self) -> Flags:
        """The columns that are amounts of goods."""
        quantities = np.ones(self.columns.size, dtype=bool)
        quantities[[*self.run, self.jobs, self.jobs_term]] = quantities[self.columns["source"].span] = False
        return quantities

    @cached_property
    def site_rows(self) -> Ints:
        """The rows that no quantity enters: the choice of modes alone meets or breaks them."""
        matrix, quantities = self.programme.matrix, self.quantities.copy()
        quantities[self.columns["source"].span] = True
        touched = np.zeros(self.rows.size, dtype=bool)
        touched[: len(self.network.stocks.place)] = True
        touched[matrix.indices[np.repeat(quantities, np.diff(matrix.indptr))]] = True
        return np.flatnonzero(~touched)

    @cached_property
    def _lots(self) -> Floats | None:
        cost, leg = self.programme.cost[self.columns["flow"].span], self.network.lanes.leg
        spread = max((cost[leg == each].std() for each in range(len(LEGS)) if (leg == each).any()), default=np.inf)
        size = SCATTER * (FLAT_SPREAD - spread)
        return size * np.random.default_rng(0).random(len(self.flow), dtype=np.float32) if size > 0 else None

    def scattered(self, costs: Floats, lanes: Ints) -> Floats:
        """Costs to rank these lanes by. Where lanes cost much the same, all stocks would pick the same few sources."""
        return costs if self._lots is None else costs + self._lots[lanes]

    def columns_of(self, modes: Flags) -> Flags:
        """The columns that can be above zero while no other modes run."""
        net, usable = self.network, self.programme.upper > 0
        usable[self.run] &= modes
        usable[self.work] &= modes[net.work.mode]
        usable[self.flow] &= net.lanes_between(net.sites_running(modes))
        return usable

    def plan(self, running: Flags, columns: Ints, values: Floats) -> Plan:
        """The plan that a solution describes, given as the values of some columns."""
        net = self.network
        values = values.round() if self.whole_units else values
        used = values > NEGLIGIBLE_BATCHES * self.batch
        columns, values = columns[used], values[used]

        def part(name: str) -> tuple[Ints, Floats]:
            span = self.columns[name].span
            inside = (columns >= span.start) & (columns < span.stop)
            return columns[inside] - span.start, values[inside]

        work = sum_by(*part("work"), len(self.work))
        shortage = sum_by(*part("shortage"), len(self.shortage))
        lanes, quantities = part("flow")
        figures = net.mode_figures[running].sum(axis=0) + work @ net.work_figures
        figures[:2] += [quantities @ net.lane_cost[lanes], quantities @ net.lane_carbon[lanes]]
        figures[COST] += net.modes.closing_cost.sum() + shortage.sum() * (net.rules.shortage_cost or 0.0)
        return Plan(running.copy(), work, lanes, quantities, shortage, figures)

    def solution(self, plan: Plan) -> Floats:
        """The value of every column in a plan, to start the MILP from."""
        x = np.zeros(self.columns.size)
        x[self.run], x[self.work], x[self.shortage] = plan.running, plan.work, plan.shortage
        x[self.jobs], x[self.jobs_term] = plan.figures[JOBS], self.jobs_unit / max(plan.figures[JOBS], 1.0)
        x[self.flow[plan.lanes]] = plan.quantities
        if self.whole_units:
            x[self.columns["surplus"].span] = (self.programme.matrix @ x)[self.network.stocks.materials].clip(0)
        if self.single_sourcing:
            source = self.columns["source"]
            x[source.span] = np.isin(source.subjects, constraints.source_of(self.network, plan.lanes))
        return x
