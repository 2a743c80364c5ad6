"""A design as a multi-way tree: root -> customers -> distributors -> plants -> suppliers.

Each layer below the customers is a table of branches. A branch is one occurrence of a node, with the quantity of one
item that it passes to its parent. A node that serves several parents occurs once under each.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sscnd.model.arrays import Flags, Floats, Ints, spans, sum_by
from sscnd.model.network import DELIVERY, DIRECT, SUPPLY, TRANSFER
from sscnd.model.plan import Plan
from sscnd.solve.forest.catalogue import DISTRIBUTORS, LAYERS, PLANTS, SUPPLIERS, Catalogue

NOTHING: Ints = np.zeros(0, dtype=np.int64)


class Branches(NamedTuple):
    parent: Ints  # a branch of the layer above; in the top layer, a customer's demand for one product
    node: Ints  # among the layer's Candidates
    item: Ints
    quantity: Floats

    def take(self, which: Ints | Flags) -> "Branches":
        return Branches(*(column[which] for column in self))

    def joined(self, *others: "Branches") -> "Branches":
        return Branches(*map(np.concatenate, zip(self, *others, strict=True)))


class Needs(NamedTuple):
    """What the parents of a layer ask of it: one need each, or for plants one for each material."""

    parent: Ints
    stock: Ints
    item: Ints
    quantity: Floats


BARE = Branches(NOTHING, NOTHING, NOTHING, np.zeros(0))


@dataclass(frozen=True, eq=False)
class Tree:
    catalogue: Catalogue
    layers: tuple[Branches, ...] = (BARE, BARE, BARE)
    idle: Ints = field(default_factory=lambda: NOTHING)  # modes that run and carry nothing; they hang from the root

    @cached_property
    def running(self) -> Flags:
        """The modes that the tree runs."""
        running = np.zeros(len(self.catalogue.allowed) + 1, dtype=bool)  # the last entry takes direct delivery
        running[self.idle] = True
        for layer in (DISTRIBUTORS, PLANTS):
            running[self.catalogue.layers[layer].mode[self.layers[layer].node]] = True
        return running[:-1]

    def holds(self, layer: int) -> Flags:
        """Which of a layer's candidates are in the tree."""
        held = np.append(self.running, False)[self.catalogue.layers[layer].mode]
        held[self.layers[layer].node] = True
        return held

    def needs(self, layer: int) -> Needs:
        net = self.catalogue.network
        if layer == DISTRIBUTORS:
            demands = np.arange(len(net.demands.place))
            return Needs(demands, net.stocks.demands.start + demands, net.demands.product, net.demands.quantity)
        above = self.layers[layer - 1]
        mode, parent = self.catalogue.layers[layer - 1].mode[above.node], np.arange(len(above.node))
        site = net.modes.site[mode]
        if layer == PLANTS:
            stock = np.where(mode >= 0, net.product_stock(site, above.item), net.stocks.demands.start + above.parent)
            return Needs(parent, stock, above.item, above.quantity)
        parent, material = np.indices((len(parent), len(net.materials))).reshape(2, -1)
        quantity = (above.quantity[:, None] * net.recipes[above.item]).ravel()
        return Needs(parent, net.material_stock(site[parent], material), material, quantity)

    def need_of(self, layer: int) -> Ints:
        """The need that each of a layer's branches serves."""
        branches = self.layers[layer]
        if layer == SUPPLIERS:
            return branches.parent * len(self.catalogue.network.materials) + branches.item
        return branches.parent

    def demand_of(self, layer: int) -> Ints:
        """The demand that each of a layer's branches descends from."""
        parent = self.layers[layer].parent
        return parent if layer == DISTRIBUTORS else self.demand_of(layer - 1)[parent]

    def with_layer(self, layer: int, branches: Branches) -> "Tree":
        return replace(self, layers=(*self.layers[:layer], branches, *self.layers[layer + 1 :]))

    def pruned(self, layer: int, cut: Flags) -> "Tree":
        """The tree without these branches and all that hangs from them."""
        if not cut.any():
            return self
        layers = list(self.layers)
        layers[layer] = layers[layer].take(~cut)
        for below in LAYERS[layer + 1 :]:
            position, cut = np.cumsum(~cut) - 1, cut[layers[below].parent]
            layers[below] = layers[below]._replace(parent=position[layers[below].parent]).take(~cut)
        return replace(self, layers=tuple(layers))

    def grafted(self, layer: int, parents: Ints, quantities: Floats, donor: "Tree", scions: Ints) -> "Tree":
        """The tree with a copy of each scion's subtree under a parent, scaled to the quantity."""
        layers, scale = list(self.layers), quantities / donor.layers[layer].quantity[scions]
        for level in LAYERS[layer:]:
            copies, first = donor.layers[level].take(scions), len(layers[level].node)
            layers[level] = layers[level].joined(copies._replace(parent=parents, quantity=copies.quantity * scale))
            if level < SUPPLIERS:
                owner, scions = _members(donor.layers[level + 1].parent, scions)
                parents, scale = first + owner, scale[owner]
        return replace(self, layers=tuple(layers))

    @cached_property
    def sequence(self) -> Ints:
        """The node numbers, from 1, in depth-first order."""
        customer = self.catalogue.customer
        numbers = np.unique(customer)
        paths, nodes = [np.full((len(LAYERS) + 1, len(numbers)), -1)], [numbers]
        paths[0][0] = numbers
        by_demand = np.full((len(LAYERS) + 1, len(customer)), -1)
        by_demand[0] = customer
        for layer, branches in enumerate(self.layers):
            path = (paths[-1] if layer else by_demand)[:, branches.parent]
            path[layer + 1] = np.arange(len(branches.node))
            paths.append(path)
            nodes.append(branches.node)
        return np.concatenate(nodes)[np.lexsort(np.hstack(paths)[::-1])] + 1


def _members(group: Ints, wanted: Ints) -> tuple[Ints, Ints]:
    """Pairs of a position in `wanted` and a position in `group` that hold the same number."""
    order = np.argsort(group, kind="stable")
    starts, stops = (np.searchsorted(group[order], wanted, side) for side in ("left", "right"))
    return np.arange(len(wanted)).repeat(stops - starts), order[spans(starts, stops)]


def tree_from_plan(catalogue: Catalogue, plan: Plan) -> Tree:
    """Trace a plan's flows from the customers upstream. The tree runs exactly the plan's modes."""
    net, lanes = catalogue.network, catalogue.network.lanes
    tree, leg = Tree(catalogue), lanes.leg[plan.lanes]
    for layer, legs in enumerate(((DELIVERY, DIRECT), (TRANSFER, DIRECT), (SUPPLY, SUPPLY))):
        on_leg = (leg == legs[0]) | (leg == legs[1])
        used, quantities = plan.lanes[on_leg], plan.quantities[on_leg]
        candidates, needs = catalogue.layers[layer], tree.needs(layer)
        if layer == SUPPLIERS:
            node = lanes.tail[used]
        else:
            runs = np.flatnonzero(np.append(plan.running, False)[candidates.mode])
            node_at = np.full(len(net.sites.name), len(candidates.mode) - 1)  # a plant here delivers directly
            node_at[net.modes.site[candidates.mode[runs]]] = runs
            node = node_at[lanes.owner[used]]
        wanted = needs.quantity - (plan.shortage if layer == DISTRIBUTORS else 0.0)
        need, lane, quantity = _share_out(needs.stock, wanted, lanes.head[used], quantities)
        branches = Branches(needs.parent[need], node[lane].astype(np.int64), needs.item[need], quantity)
        tree = tree.with_layer(layer, branches)
    return replace(tree, idle=np.flatnonzero(plan.running & ~tree.running))


def _share_out(need_stock: Ints, needed: Floats, lane_stock: Ints, arriving: Floats) -> tuple[Ints, Ints, Floats]:
    """Pair needs with lanes into the same stock, filling both in order: the need, the lane and the quantity."""
    size = max(need_stock.max(initial=0), lane_stock.max(initial=0)) + 1
    total, sent = sum_by(need_stock, needed, size), sum_by(lane_stock, arriving, size)
    live = (total > 0) & (sent > 0)
    if not live.any():
        return NOTHING, NOTHING, np.zeros(0)
    sides = []
    for stock, amount, whole in ((need_stock, needed, total), (lane_stock, arriving, sent)):
        order = np.flatnonzero(live[stock] & (amount > 0))
        order = order[np.argsort(stock[order], kind="stable")]
        sides.append((order, np.cumsum(amount[order] / whole[stock[order]])))  # each stock spans a length of 1
    ends = np.union1d(sides[0][1], sides[1][1])
    widths = np.diff(ends, prepend=0.0)
    ends, widths = ends[widths > 1e-9], widths[widths > 1e-9]
    need, lane = (order[np.searchsorted(reach, ends - widths / 2).clip(max=len(order) - 1)] for order, reach in sides)
    return need, lane, widths * total[need_stock[need]]
