"""Make one layer of a tree fit the layer above: cut what its nodes cannot supply, and grow siblings for the rest."""

import numpy as np
from numpy.random import Generator

from sscnd.model.arrays import Flags, Floats, Ints, sum_by
from sscnd.solve.forest.catalogue import Candidates
from sscnd.solve.forest.picking import Picker
from sscnd.solve.forest.tree import Branches, Needs, Tree

ROUNDING = 1e-7  # the part of a need or a limit that does not count


class Room:
    """What a layer's nodes can still take on, under their three kinds of limit."""

    def __init__(self, candidates: Candidates) -> None:
        self.candidates = candidates
        self.total, self.carbon = candidates.capacity.copy(), candidates.carbon_cap.copy()
        self.by_item = candidates.item_capacity.copy()

    def admit(self, node: Ints, item: Ints, quantity: Floats, value: Floats) -> Floats:
        """Take on as much of each quantity as fits, those of least value first."""
        cell, rate = node * self.by_item.shape[1] + item, self.candidates.carbon[node, item]
        ones = np.ones(len(node))
        limits = ((cell, ones, self.by_item.reshape(-1)), (node, ones, self.total), (node, rate, self.carbon))
        for group, use, left in limits:
            if (sum_by(group, quantity * use, len(left)) > left * (1 + ROUNDING)).any():
                order = np.lexsort((value, group))
                asked = (quantity * use)[order]
                before = np.cumsum(asked) - asked
                before -= before[np.searchsorted(group[order], group[order])]
                fits = np.divide(left[group[order]] - before, asked, out=ones.copy(), where=asked > 0)
                quantity = quantity.copy()
                quantity[order] *= fits.clip(0, 1)
        for group, use, left in limits:
            taken = sum_by(group, quantity * use, len(left))
            left[:] = np.where(taken >= left * (1 - ROUNDING), 0.0, left - taken)
        return quantity

    @property
    def available(self) -> Flags:
        """Node x item: whether the node can take any more of the item."""
        clean = (self.carbon > 0)[:, None] | (self.candidates.carbon == 0)
        return (self.by_item > 0) & (self.total > 0)[:, None] & clean


def fit_layer(tree: Tree, layer: int, pick: Picker, rng: Generator, may_open: bool) -> Tree:
    """A shortfall stays where no node can meet it, or where it takes a new site and none may open."""
    candidates, branches = tree.catalogue.layers[layer], tree.layers[layer]
    needs, need, room = tree.needs(layer), tree.need_of(layer), Room(candidates)
    value = candidates.unit_value(needs.stock[need], branches.item, branches.node)
    quantity = branches.quantity * np.isfinite(value)
    offered = sum_by(need, quantity, len(needs.item))[need]
    quantity *= np.divide(needs.quantity[need], offered, out=np.ones(len(need)), where=offered > needs.quantity[need])
    quantity = room.admit(branches.node, branches.item, quantity, value)
    shortfall = needs.quantity - sum_by(need, quantity, len(needs.item))
    tree = tree.with_layer(layer, branches._replace(quantity=quantity))
    tree = tree.pruned(layer, quantity <= tree.catalogue.negligible)
    siblings = _grow(tree, layer, needs, shortfall, room, pick, rng, may_open)
    return tree.with_layer(layer, tree.layers[layer].joined(*siblings)) if siblings else tree


def _grow(
    tree: Tree, layer: int, needs: Needs, shortfall: Floats, room: Room, pick: Picker, rng: Generator, may_open: bool
) -> list[Branches]:
    """Parents draw on the sites in the tree, and on any supplier. Where these have no room, one site is added."""
    catalogue, candidates = tree.catalogue, room.candidates
    least = ROUNDING * needs.quantity + catalogue.negligible
    short = np.flatnonzero(shortfall > least)
    if not len(short):
        return []
    running, at_hand = tree.running.copy(), (tree.holds(layer) | (candidates.mode < 0)) & candidates.allowed
    grown = []

    def fitness_of(parents: Ints, nodes: Ints) -> Floats:
        stock, item = needs.stock[parents, None], needs.item[parents, None]
        return np.where(available[nodes, item], candidates.unit_value(stock, item, nodes), np.inf)

    while len(short := short[shortfall[short] > least[short]]):
        available = room.available
        nodes = np.flatnonzero(at_hand & available.any(axis=1))
        fitness = fitness_of(short, nodes)
        if (served := np.isfinite(fitness).any(axis=1)).any():
            need, fitness = short[served], fitness[served]
            column = pick(fitness, rng) if len(nodes) > 1 else np.zeros(len(need), dtype=int)
            value = fitness[np.arange(len(need)), column]
            quantity = room.admit(nodes[column], needs.item[need], shortfall[need], value)
            shortfall[need] -= quantity
            new = Branches(needs.parent[need], nodes[column], needs.item[need], quantity)
            grown.append(new.take(quantity > catalogue.negligible))
            continue
        nodes = np.flatnonzero(np.append(openable(tree, running), False)[candidates.mode] & may_open)
        fitness = fitness_of(rng.choice(short, 1), nodes)
        if np.isinf(fitness).all():  # that parent is beyond help: try the others
            fitness = fitness_of(short, nodes)
            helped = np.isfinite(fitness).any(axis=1)
            short, fitness = short[helped], fitness[helped][:1]
        if len(short):
            (node,) = nodes[pick(fitness + candidates.fixed[nodes], rng)]
            at_hand[node] = running[candidates.mode[node]] = True
    return grown


def openable(tree: Tree, running: Flags) -> Flags:
    """The modes that can start beside those running, and break no ceiling."""
    catalogue, net = tree.catalogue, tree.catalogue.network
    weights, limits = catalogue.ceilings
    fits = (weights <= np.maximum(limits - weights @ running, 0.0)[:, None]).all(axis=0)
    return catalogue.allowed & fits & ~net.sites_running(running)[net.modes.site]
