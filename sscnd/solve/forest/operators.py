"""Prune and regraft, and node replacement. A child may ask too much of a node: pass it to `repair`."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from sscnd.model.arrays import Flags, Ints
from sscnd.solve.forest.catalogue import DISTRIBUTORS
from sscnd.solve.forest.tree import Tree


def regraft_customers(tree: Tree, donor: Tree, customers: Flags) -> Tree:
    """The tree with the donor's subtrees under these customers, numbered as in `Catalogue.customer`."""
    chosen, top = customers[tree.catalogue.customer], donor.layers[DISTRIBUTORS]
    scions = np.flatnonzero(chosen[top.parent])
    stock = tree.pruned(DISTRIBUTORS, chosen[tree.layers[DISTRIBUTORS].parent])
    return stock.grafted(DISTRIBUTORS, top.parent[scions], top.quantity[scions], donor, scions)


def regraft(first: Tree, second: Tree, layer: int, rng: Generator) -> tuple[Tree, Tree]:
    """Two trees swap the subtrees of one distributor or plant each: two that serve the same demand.

    The point is drawn among those where the trees differ. Trees that differ nowhere come back as they are.
    """
    ours, theirs = first.layers[layer].node, second.layers[layer].node
    counterpart = np.full(len(first.catalogue.customer), -1)
    counterpart[second.demand_of(layer)] = theirs
    facing = counterpart[first.demand_of(layer)]
    for differs in (~first.holds(layer)[facing], facing != ours):
        if len(points := np.flatnonzero((facing >= 0) & differs)):
            point = rng.choice(points)
            return (
                _exchange(first, ours[point], second, facing[point], layer, rng),
                _exchange(second, facing[point], first, ours[point], layer, rng),
            )
    return first, second


def _exchange(tree: Tree, node: int, donor: Tree, scion_node: int, layer: int, rng: Generator) -> Tree:
    """Wherever `node` occurs, put a subtree of the donor's node that carries the same product."""
    branches, offered = tree.layers[layer], donor.layers[layer]
    cut = branches.take(branches.node == node)
    scions = np.flatnonzero(offered.node == scion_node)
    fits = cut.item[:, None] == offered.item[scions]
    chosen, matched = scions[(fits * (1 + rng.random(fits.shape))).argmax(axis=1)], fits.any(axis=1)
    tree = tree.pruned(layer, branches.node == node)
    tree = tree.grafted(layer, cut.parent[matched], cut.quantity[matched], donor, chosen[matched])
    # For a product that it did not carry in the donor, the node comes without children.
    bare = cut.take(~matched)
    return tree.with_layer(layer, tree.layers[layer].joined(bare._replace(node=np.full(len(bare.node), scion_node))))


def replace_node(tree: Tree, layer: int, old: int, new: int, branches: Ints | None = None) -> Tree:
    """Put one of a layer's candidates in another's place: on these branches, or everywhere. It keeps the children."""
    candidates, node = tree.catalogue.layers[layer], tree.layers[layer].node.copy()
    node[node == old if branches is None else branches] = new
    node[candidates.sender[node] == candidates.sender[new]] = new  # a site runs one mode
    idle = np.where(tree.idle == candidates.mode[old], candidates.mode[new], tree.idle)
    return replace(tree.with_layer(layer, tree.layers[layer]._replace(node=node)), idle=idle[idle >= 0])
