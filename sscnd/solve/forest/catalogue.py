"""The nodes that a tree may hold, with their limits and their weighted, scaled figures."""

from functools import cached_property

import numpy as np

from sscnd.model.arrays import Floats, Ints
from sscnd.model.cuts import usable_capacity
from sscnd.model.formulation import Formulation
from sscnd.model.indicators import JOBS
from sscnd.model.loads import most_load
from sscnd.model.prices import pass_prices_down
from sscnd.solve.flows.site_rules import SiteRules


class Catalogue:
    """All that trees need to know of one problem. It is never changed, so threads may share it.

    The nodes are the modes and then the offers. A node's `layer` is its site's echelon, or the last for an offer.
    """

    def __init__(self, formulation: Formulation) -> None:
        f, net = self.f, self.network = formulation, formulation.network
        modes, offers = net.modes, net.offers
        self.site_rules, self.running_value = SiteRules(f), f.programme.cost[f.run]
        self.forced_sites, capacity = np.flatnonzero(net.must_run), usable_capacity(f)
        self.can_run = self.site_rules.allowed & net.may_run & (modes.minimum <= capacity * (1 + 1e-9))
        self.negligible = 1e-9 * float(net.demands.quantity.min())
        self.customer = np.unique(net.demands.place, return_inverse=True)[1]  # of each demand

        self.mode_count, self.suppliers = len(f.run), len(net.echelons)
        self.varied_layers = np.flatnonzero(np.bincount(net.mode_echelon) > 1).tolist()
        self.layer = np.append(net.mode_echelon, np.full(len(offers.place), self.suppliers))
        self.place = np.append(net.sites.place[modes.site], offers.place)
        self.allowed = np.append(self.can_run, offers.capacity > 0)
        self.capacity = np.append(capacity, self._most_sold())
        self.carbon_cap = np.append(modes.carbon_cap, np.full(len(offers.place), np.inf))
        per_load = (self.running_value - self._jobs_value(capacity)) / np.where(capacity > 0, capacity, 1.0)
        self.fixed = np.pad(per_load, (0, len(offers.place)))  # for a unit of load, at full capacity
        # Node x item. A unit's `value` counts its inputs, and is infinite where the node cannot supply the item.
        self.value = self._by_item(self._work_values(), np.inf, 0.0)
        self.item_capacity = self._by_item(f.work_limit, 0.0, np.inf)
        self.use, self.carbon = self._by_item(net.work.use, 1.0, 1.0), self._by_item(net.work.carbon, 0.0, 0.0)
        self.input_at, self.output_at = self._by_place(net.stocks.inputs), self._by_place(net.stocks.outputs)
        self._receiver = np.cumsum(~np.isin(np.arange(len(net.stocks.place)), self._sending_stocks)) - 1

    def freight(self, stock: Ints, node: Ints | int) -> Floats:
        """The value of the best lane from a node into a stock; infinite if there is none. The arguments broadcast."""
        return self._freight[self._receiver[stock], self.place[node]]

    def unit_value(self, stock: Ints, item: Ints, node: Ints) -> Floats:
        """What one unit from a node adds to the score of its parent."""
        return self.freight(stock, node) + self.value[node, item]

    @cached_property
    def ceilings(self) -> tuple[Floats, Floats]:
        """weights @ running <= limits: the rules that only closing a site can mend."""
        net, rules = self.network, self.site_rules
        rows = (rules.weights <= 0).all(axis=1) & (rules.jobs_weights == 0)
        minimums = [net.modes.minimum * (net.mode_tier == t) / most_load(net, t) for t in np.unique(net.sites.tier)]
        return np.vstack([-rules.weights[rows], *minimums]), np.append(-rules.needs[rows], [1.0] * len(minimums)) + 1e-9

    @property
    def _sending_stocks(self) -> Ints:
        return np.r_[self.network.stocks.offers, self.network.stocks.outputs]

    @cached_property
    def _lanes(self) -> Ints:
        """Those that a tree may grow along. Of lanes that could form a circle, only such as lead downstream."""
        net, usable = self.network, self.f.lane_limit > 0
        if len(looped := net.looped_lanes):
            free, step = np.where(usable, 0.0, np.inf), np.ones(len(net.work.mode))
            steps = pass_prices_down(net, slice(None), free, step, 0.0, self.can_run).stocks
            steps[net.stocks.inputs] += 1  # as many as the output that it becomes
            rank = np.argsort(np.lexsort((net.stocks.place, steps)))
            usable[looped] &= rank[net.lanes.tail[looped]] < rank[net.lanes.head[looped]]
        return np.flatnonzero(usable)

    @cached_property
    def _freight(self) -> Floats:
        net, lanes, senders = self.network, self._lanes, self.place.max() + 1
        cell = self._receiver[net.lanes.head[lanes]] * senders + net.stocks.place[net.lanes.tail[lanes]]
        table = np.full((self._receiver[-1] + 1) * senders, np.inf, dtype=np.float32)
        np.minimum.at(table, cell, self.f.programme.cost[self.f.flow[lanes]].astype(np.float32))
        return table.reshape(-1, senders)

    def _work_values(self) -> Floats:
        """Each kind of work with the least that its inputs can come to, through full sites."""
        f, net = self.f, self.network
        lanes, cost = self._lanes[~net.delivers[self._lanes]], f.programme.cost
        share = np.maximum(self.fixed[net.work.mode], 0.0) * net.work.use
        return (
            pass_prices_down(net, lanes, cost[f.flow[lanes]], cost[f.work] + share, 0.0, self.can_run).by_work - share
        )

    def _most_sold(self) -> Floats:
        net, most = self.network, self.network.offers.capacity.copy()
        if len(limited := net.contested_offers):
            most[limited] = np.minimum(most[limited], net.stocks.need[limited] * net.rules.max_supplier_share)
        return most

    def _by_item(self, by_work: Floats, otherwise: float, on_offer: float) -> Floats:
        net, table = self.network, np.full((len(self.layer), len(self.network.items)), otherwise)
        table[net.work.mode, net.stocks.item[net.work.output]] = by_work
        table[np.arange(self.mode_count, len(table)), net.stocks.item[net.stocks.offers]] = on_offer
        return table

    def _by_place(self, span: slice) -> Ints:
        stocks, table = self.network.stocks, np.full((self.place.max() + 1, len(self.network.items)), -1)
        table[stocks.place[span], stocks.item[span]] = np.r_[span]
        return table

    def _jobs_value(self, capacity: Floats) -> Floats:
        """What each mode's jobs take off the score, in a network of average sites that just meets the demand."""
        net, jobs = self.network, self.network.modes.social[:, 0]
        echelons = [net.mode_echelon == echelon for echelon in net.echelons]
        typical = sum(jobs[each].sum() * net.total_demand / (capacity[each].sum() or 1.0) for each in echelons)
        return jobs * self.f.factor * self.f.goal.prices[JOBS] / max(typical, 1.0) ** 2
