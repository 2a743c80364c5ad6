"""The most that modes and sites can do in any design. Every direct check rests on these."""

from functools import cached_property

import numpy as np

from sscnd.model.arrays import Flags, Floats, max_by, min_by, sum_by
from sscnd.model.indicators import CARBON, INDICATORS
from sscnd.model.network import PLANT, TIERS, Network
from sscnd.model.prices import pass_prices_down

TOLERANCE = 1e-6


def short_of(available: Floats | float, needed: Floats | float) -> Flags:
    return np.asarray(available < needed * (1 - TOLERANCE) - TOLERANCE)


class Bounds:
    def __init__(self, net: Network) -> None:
        self.net = net
        modes, work, self.site_count = net.modes, net.work, len(net.sites.name)
        self.forced, self.permitted = net.must_run, net.may_run & ~net.sites.forced_closed[modes.site]
        under_cap = np.divide(
            modes.carbon_cap[work.mode], work.carbon, out=np.full(len(work.mode), np.inf), where=work.carbon > 0
        )
        by_work = np.minimum(net.most_work, under_cap)
        by_load, count = np.where(work.use > 0, by_work, 0.0) * work.use, len(modes.site)
        cap_load = max_by(work.mode, np.where(work.use > 0, under_cap, 0.0) * work.use, count)
        self.mode_capacity = np.minimum.reduce([modes.capacity, sum_by(work.mode, by_load, count), cap_load])
        demanded = np.minimum(by_work, net.stocks.need[work.output]) * work.use
        self.most_load = np.minimum(self.mode_capacity, sum_by(work.mode, demanded, count))
        self.can_run = self.permitted & ~short_of(self.most_load, modes.minimum)
        self.available = net.sites_running(self.can_run)
        self.capacity = self.most(self.mode_capacity)
        self._by_work = np.where(self.can_run[work.mode], by_work, 0.0)
        self.most_sent = max_by(work.output, self._by_work, len(net.stocks.place))  # by stock
        self.most_sent[net.stocks.offers] = net.offers.capacity
        self.firm = net.demands.quantity * ~net.may_fall_short  # by demand: what must be met

    def most(self, by_mode: Floats) -> Floats:
        """Each site's greatest figure among the modes that can run."""
        return max_by(self.net.modes.site[self.can_run], by_mode[self.can_run], self.site_count)

    def least(self, by_mode: Floats) -> Floats:
        least = min_by(self.net.modes.site[self.can_run], by_mode[self.can_run], self.site_count)
        return np.where(self.available, least, 0.0)

    def count_rule(self, side: str, tier: int) -> tuple[str, int | None]:
        name = f"{side}_{TIERS[tier]}s"
        return name, getattr(self.net.rules, name)

    def tier_total(self, by_site: Floats, tier: int) -> float:
        """The most that a tier's sites come to, when no more of them run than the rules allow."""
        members = self.net.sites.tier == tier
        _, most = self.count_rule("max", tier)
        room = None if most is None else max(most - int((members & self.forced).sum()), 0)
        return float(by_site[members & self.forced].sum() + np.sort(by_site[members & ~self.forced])[::-1][:room].sum())

    @cached_property
    def obtainable(self) -> Flags:
        """The stocks that can hold any goods at all."""
        return np.isfinite(self._least(np.zeros(len(self.net.lanes.tail)), np.zeros(len(self.net.work.mode))))

    def least_per_unit(self, index: int) -> Floats:
        """For each demand, an indicator's figure on the best chain, were there no capacities."""
        net = self.net
        by_lane = net.lane_values(np.eye(len(INDICATORS))[index]) if index <= CARBON else np.zeros(len(net.lanes.tail))
        return self._least(by_lane, net.work_figures[:, index])[net.stocks.demands]

    def _least(self, by_lane: Floats, by_work: Floats) -> Floats:
        by_offer = np.where(self.net.offers.capacity > 0, 0.0, np.inf)
        by_work = np.where(self._by_work > 0, by_work, np.inf)
        return pass_prices_down(self.net, slice(None), by_lane, by_work, by_offer, self.can_run).stocks

    @cached_property
    def least_needs(self) -> tuple[Floats, Floats]:
        """By item, the least that must be made, and the least that this uses. Whatever can be bought instead is."""
        net, item = self.net, self.net.stocks.item[self.net.stocks.offers]
        past_plants = net.buys & (net.places.tier[net.stocks.place] != PLANT)[net.lanes.head]
        spares_making = net.bill.is_part[item] | (np.bincount(net.lanes.tail[past_plants], minlength=len(item)) > 0)
        bought = sum_by(item[spares_making], net.offers.capacity[spares_making], len(net.items))
        return net.bill.explode(sum_by(net.demands.product, self.firm, len(net.products)), bought)
