"""The tight linear relaxation, solved roughly and quickly on the few lanes that matter."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from sscnd.model.arrays import Flags, Floats, Ints, least_of_each, max_by
from sscnd.model.cuts import linking_rows, usable_capacity
from sscnd.model.formulation import TYPICAL_UNIT_COST, Formulation
from sscnd.model.prices import pass_prices_down
from sscnd.solve.bound.lagrange import Pricing, jobs_tangent, price, site_values, unpriced_rows
from sscnd.solve.bound.pdhg import ScaledLP
from sscnd.solve.runtime.clock import Clock

STEPS_PER_ROUND = 100
QUIET = 0.1  # the step of an unused mode, against that of a busy one
FIRST_LANES_PER_STOCK = 4
PRICED_LANES_PER_STOCK = 8
STALE_LANE = 0.03 * TYPICAL_UNIT_COST  # an unused lane this much dearer than the best is dropped
BALANCE = 0.04 * TYPICAL_UNIT_COST  # how far prices move, while quantities cross their range
LIMIT_WEIGHT = 40.0  # a limit's price is near a whole unit cost, while the others move by a few per cent of that


@dataclass(frozen=True)
class Region:
    """A part of the designs: those that run only `allowed` modes, every `forced` site, and so many sites an echelon."""

    allowed: Flags
    forced: Flags
    fewest: Floats
    most: Floats

    def forcing(self, site: int | Ints) -> "Region":
        forced = self.forced.copy()
        forced[site] = True
        return replace(self, forced=forced)

    def without(self, modes: Flags) -> "Region":
        return replace(self, allowed=self.allowed & ~modes)


@dataclass(frozen=True)
class Point:
    """A rough solution of the relaxation in one region, and the best bound proven there, in the programme's units."""

    activity: Floats  # the columns before the lanes
    lanes: Ints
    flows: Floats
    duals: Floats  # the formulation's rows, then one for each site, then one for each echelon
    link_duals: Floats  # by lane held
    jobs: float
    estimate: float = np.inf  # the objective of this solution, which may break rows a little
    bound: float = -np.inf
    pricing: Pricing | None = None  # that gave the bound


@dataclass(frozen=True, eq=False, kw_only=True)
class Posed:
    """One round's LP, with the typical size of each column and price of each row, and where to start from."""

    matrix: sparse.csr_array
    cost: Floats
    lower: Floats
    upper: Floats
    row_lower: Floats
    row_upper: Floats
    sizes: Floats
    weights: Floats
    x: Floats
    y: Floats

    def iterated(self) -> tuple[Floats, Floats]:
        lp, bounds = ScaledLP.of(self.matrix, self.sizes, self.weights), (self.lower, self.upper)
        return lp.iterate(
            self.cost, bounds, (self.row_lower, self.row_upper), (self.x, self.y), BALANCE, STEPS_PER_ROUND
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class PosedPoint(Posed):
    """Its first columns are the allowed modes, and it holds these `rows` of the formulation."""

    rows: Ints
    read: Callable[[Floats, Floats], Point]


class Relaxation:
    def __init__(self, formulation: Formulation, clock: Clock) -> None:
        f = self.f = formulation
        self.network, self.clock = f.network, clock
        net, programme = f.network, f.programme
        self.first_lane = f.columns["flow"].span.start
        self.capacity = usable_capacity(f)
        self._site_count = len(net.sites.name)
        self._in_echelon = np.array([net.mode_echelon == echelon for echelon in net.echelons])
        by_site = sparse.csr_array((np.ones(len(f.run)), (net.modes.site, f.run)))
        self._choices = sparse.csr_array(sparse.vstack([by_site, sparse.csr_array(self._in_echelon * 1.0)]))
        self._jobs_column = programme.matrix[:, [f.jobs_term]].toarray().ravel()
        self._unused_rows = np.append(unpriced_rows(f), f.rows["one_mode"].indices)
        self._row_weights = self._typical_prices()
        self._centred = self._centring()

    def _typical_prices(self) -> Floats:
        """The size of each row's dual, where that of a row about units of goods is 1."""
        f, net = self.f, self.network
        by_site = float(np.median(self.capacity)) or 1.0
        weights = np.ones(f.rows.size)
        on_modes = abs(f.programme.matrix[:, f.run][f.site_rows]).max(axis=1).toarray().ravel()
        weights[list(f.limit_prices)] = LIMIT_WEIGHT
        weights[f.site_rows] = by_site / np.where(on_modes > 0, on_modes, 1.0)
        weights[f.rows["carbon_cap"].span] = 1 / (net.work.carbon.mean() or 1.0)
        weights[np.r_[f.rows["capacity"].span, f.rows["min_throughput"].span]] = 1 / (net.work.use.mean() or 1.0)
        return np.append(weights, np.full(self._choices.shape[0], by_site))

    def everywhere(self) -> Region:
        f = self.f
        allowed = f.programme.upper[f.run] > 0
        none = np.zeros(len(self._in_echelon))
        return Region(allowed, self.network.sites.forced_open.copy(), none, none + np.inf)

    def _chain_duals(self, cost: Floats) -> Floats:
        """Row prices for these column costs, as if every site ran full."""
        f, net = self.f, self.network
        rent = np.maximum(cost[f.run], 0) / np.where(self.capacity > 0, self.capacity, np.inf)
        lanes, work_cost = np.flatnonzero(f.lane_limit > 0), cost[f.work] + rent[net.work.mode] * net.work.use
        chain = pass_prices_down(net, lanes, cost[f.flow[lanes]], work_cost, 0.0, self.everywhere().allowed)
        duals = np.zeros(f.rows.size + self._choices.shape[0])
        duals[: len(chain.stocks)] = np.where(np.isfinite(chain.stocks), chain.stocks, 0.0)
        duals[f.rows["capacity"].span] = -rent
        return duals

    def _centring(self) -> sparse.csr_array | None:
        """Row operations that take out of each limit on an indicator the part that no design avoids.

        That part is a sum of balance equations. Left in, it makes every price swing with the limit's own.
        """
        f = self.f
        if not (limits := [row for row in f.limit_prices if row not in f.site_rows]):
            return None
        operations = sparse.eye_array(f.rows.size, format="lil")
        balances = np.concatenate([f.rows[name].indices for name in ("input", "output", "demand")])
        for row, stated in zip(f.limit_prices, f.limits.values(), strict=True):
            if row in limits:
                operations[[row], balances] = -self._chain_duals(f.priced(stated.rates)[0] / stated.size)[balances]
        return sparse.csr_array(operations)

    def row_duals(self, point: Point) -> Floats:
        """The point's prices for the formulation's own rows."""
        duals = point.duals[: self.f.rows.size]
        return duals if self._centred is None else self._centred.T @ duals

    def first_point(self) -> Point:
        """Rough prices, and the lanes that are cheapest at them."""
        f, net = self.f, self.network
        duals, lanes = self._chain_duals(f.programme.cost), np.flatnonzero(f.lane_limit > 0)
        jobs = float(net.modes.social[:, 0].sum() / max(self.capacity.sum(), 1e-9) * 2 * net.total_demand)
        reduced = price(f, duals[: f.rows.size], jobs, np.ones(self._site_count, dtype=bool)).lane_reduced
        reduced = f.scattered(reduced, np.arange(len(reduced)))
        if len(lanes) > 20 * len(net.stocks.place):  # sorting every lane would take longer than solving
            lanes = lanes[reduced[lanes] <= np.quantile(reduced[lanes[::7]], 0.15)]
        into = least_of_each(net.lanes.head[lanes], reduced[lanes], FIRST_LANES_PER_STOCK)
        lanes = lanes[np.union1d(into, least_of_each(net.lanes.tail[lanes], reduced[lanes], 3))]
        nothing = np.zeros(len(lanes))
        return Point(np.zeros(self.first_lane), lanes, nothing, duals, nothing, jobs)

    def improve(self, point: Point, region: Region) -> Point:
        """One round: take steps on the lanes held, price all lanes, and swap stale ones for promising ones."""
        self.clock.check()
        f, net = self.f, self.network
        alive = net.sites_running(region.allowed)
        posed = self.pose(point, region)
        point = posed.read(*posed.iterated())
        pricing = price(f, self.row_duals(point), point.jobs, alive)
        counts = point.duals[-len(net.echelons) :]
        constant = (
            pricing.constant + counts[counts != 0] @ np.where(counts > 0, region.fewest, region.most)[counts != 0]
        )
        pricing = Pricing(constant, pricing.mode_values - counts @ self._in_echelon, pricing.lane_reduced)
        bound = pricing.constant + float(site_values(f, pricing, region.allowed, region.forced).sum())
        if bound > point.bound or point.pricing is None:
            point = replace(point, bound=max(bound, point.bound), pricing=replace(pricing, lane_reduced=np.zeros(0)))
        return self.exchange_lanes(point, pricing.lane_reduced, alive)

    def pose(self, point: Point, region: Region) -> PosedPoint:
        f, net, programme = self.f, self.network, self.f.programme
        modes = np.flatnonzero(region.allowed)
        others = np.append(f.work[region.allowed[net.work.mode]], f.loose[programme.upper[f.loose] > 0])
        held = net.lanes_between(net.sites_running(region.allowed), point.lanes)
        lanes, before_lanes = point.lanes[held], np.append(modes, others)
        linked = net.buys[lanes] != net.delivers[lanes]  # links on lanes between sites hardly ever bind
        columns = np.append(before_lanes, f.flow[lanes])

        intercept, slopes = jobs_tangent(f, point.jobs)
        cost = programme.cost[columns]
        cost[: len(modes)] += programme.cost[f.jobs_term] * slopes[modes]
        matrix, lower, upper = self._rows(region, columns, lanes[linked], intercept, slopes[modes])
        used = np.diff(matrix.indptr) > 0
        used[self._unused_rows], used[f.rows["limit_0"].span] = False, True
        rows = np.flatnonzero(used)
        duals = np.append(point.duals, point.link_duals[held][linked])

        def read(x: Floats, y: Floats) -> Point:
            duals[rows] = y
            self._reprice_empty(duals, ~used)
            activity, link_duals = np.zeros(self.first_lane), np.zeros(len(lanes))
            activity[before_lanes], link_duals[linked] = x[: len(before_lanes)], duals[len(point.duals) :]
            jobs = max(float(activity[f.run] @ net.modes.social[:, 0]), point.jobs / 4, 2.0)
            return replace(
                point,
                estimate=float(cost @ x + programme.offset + programme.cost[f.jobs_term] * intercept),
                activity=activity,
                lanes=lanes,
                flows=x[len(before_lanes) :],
                duals=duals[: len(point.duals)],
                link_duals=link_duals,
                jobs=math.sqrt(max(point.jobs, 2.0) * jobs),  # halfway, so that the tangent settles
            )

        return PosedPoint(
            matrix=matrix[rows],
            cost=cost,
            lower=programme.lower[columns],
            upper=programme.upper[columns],
            row_lower=lower[rows],
            row_upper=upper[rows],
            sizes=np.maximum(programme.upper[columns], 1e-9) * self._liveliness(point, modes, others, lanes),
            weights=np.append(self._row_weights, np.ones(linked.sum()))[rows],
            x=np.append(point.activity[before_lanes], point.flows[held]),
            y=duals[rows],
            rows=rows,
            read=read,
        )

    def _rows(
        self, region: Region, columns: Ints, linked: Ints, intercept: float, slopes: Floats
    ) -> tuple[sparse.csr_array, Floats, Floats]:
        """On these columns, with their bounds: the formulation's rows, the region's, and the links of these lanes."""
        programme, (stated, shift) = self.f.programme, self._stated_rows(columns, intercept, slopes)
        choices = self._choices[:, columns[: len(slopes)]]
        choices.resize((choices.shape[0], len(columns)))
        matrix = sparse.vstack([stated, choices, linking_rows(self.f, linked, columns)], format="csr")
        links, at_least = np.zeros(len(linked)), np.where(region.forced, 1.0, -np.inf)
        lower = np.concatenate([programme.row_lower - shift, at_least, region.fewest, links - np.inf])
        upper = np.concatenate([programme.row_upper - shift, np.ones(self._site_count), region.most, links])
        return matrix, lower, upper

    def _stated_rows(self, columns: Ints, intercept: float, slopes: Floats) -> tuple[sparse.csr_array, Floats]:
        """Centred, and with a tangent in place of the jobs term; and what that adds to each row."""
        programme = self.f.programme
        stated = programme.matrix[:, columns]
        if self._jobs_column[list(self.f.limit_prices)].any():
            through_jobs = sparse.csr_array(self._jobs_column[:, None]) @ sparse.csr_array(slopes[None])
            through_jobs.resize(stated.shape)
            stated = stated + through_jobs
        stated, shift = stated.tocsr(), self._jobs_column * intercept
        if self._centred is None:
            return stated, shift
        equations = np.where(programme.row_lower == programme.row_upper, programme.row_lower, 0.0)
        return self._centred @ stated, shift + equations - self._centred @ equations

    def _reprice_empty(self, duals: Floats, empty: Flags) -> None:
        """With no lane held, an offer or a lane earns no rent, and a demand bids more until a lane prices in."""
        rows = self.f.rows
        limits, demand = np.r_[rows["supply"].span, rows["lane_capacity"].span], rows["demand"].indices
        duals[limits[empty[limits]]] = 0.0
        duals[demand[empty[demand]]] += TYPICAL_UNIT_COST

    def _liveliness(self, point: Point, modes: Ints, others: Ints, lanes: Ints) -> Floats:
        """Columns of unused modes take short steps, so that the prices of their rows can take long ones."""
        net, use = self.network, point.activity[self.f.run]
        by_mode = np.minimum(QUIET + 5 * use, 1.0) if use.any() else np.ones(len(use))
        by_site = np.append(max_by(net.modes.site, by_mode, self._site_count), 1.0)
        by_other = np.append(by_mode[net.work.mode], np.ones(len(self.f.loose)))[others - len(use)]
        by_lane = np.minimum(by_site[net.lanes.owner[lanes]], by_site[net.stocks.site[net.lanes.head[lanes]]])
        return np.concatenate([by_mode[modes], by_other, by_lane])

    def exchange_lanes(self, point: Point, reduced: Floats, alive: Flags) -> Point:
        net = self.network
        stay = (point.flows > 0) | (reduced[point.lanes] < STALE_LANE)
        reduced[point.lanes] = np.inf
        new = np.flatnonzero(reduced < 0)
        new = new[net.lanes_between(alive, new) & (self.f.lane_limit[new] > 0)]
        new = new[least_of_each(net.lanes.head[new], self.f.scattered(reduced[new], new), PRICED_LANES_PER_STOCK)]
        flows, link_duals = (np.pad(part[stay], (0, len(new))) for part in (point.flows, point.link_duals))
        return replace(point, lanes=np.append(point.lanes[stay], new), flows=flows, link_duals=link_duals)
