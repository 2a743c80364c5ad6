"""Single sourcing and whole units: choose sites as if flows could split, then let the MILP make the flows whole."""

import contextlib
import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np

from sscnd.model.arrays import Flags, Ints, least_of_each, sum_by
from sscnd.model.constraints import source_of
from sscnd.model.network import DELIVERY
from sscnd.model.plan import Plan
from sscnd.solve.clock import OutOfTime
from sscnd.solve.exact import solve_part
from sscnd.solve.flows import FlowLP
from sscnd.solve.task import Task

SPLIT_SHARE = 0.35  # of the time
LANES_PER_STOCK, SOURCES_PER_CUSTOMER = 5, 4
CHOICES_TRIED = 12
PART_GAP = 2e-5
PART_NODES = 500
MOST_WHOLE_COLUMNS = 40_000


def run_indivisible(task: Task, method: Callable[[Task], None]) -> None:
    rules = replace(task.network.rules, single_sourcing=False, whole_units=False)
    share = 1.0 if task.options.generations else SPLIT_SHARE
    split = Task(replace(task.network, rules=rules), task.goal, task.options, task.clock.part(share), task.start)
    with contextlib.suppress(OutOfTime):
        method(split)
    task.generation = split.generation
    if split.bound is not None:  # letting flows split can only lower the score
        task.prove(split.bound)
    limit: dict[str, Any] = {"mip_max_nodes": 10 * PART_NODES} if task.options.generations else {}

    def solve_whole() -> None:
        solve_part(task, task.clock, None, ceiling=math.inf, **limit)

    affordable = len(task.network.lanes.leg) <= MOST_WHOLE_COLUMNS
    side_by_side = affordable and task.options.cores > 1 and not task.options.generations
    plans, flows = split.pool[:CHOICES_TRIED], FlowLP(split.formulation, task.clock)
    with ThreadPoolExecutor(1) as thread:
        whole = None
        for rank, plan in enumerate(plans):
            if task.goal.score(plan.figures) >= task.score or (affordable and not side_by_side and rank > 2):
                break
            _make_whole(task, flows, plan, plans[: rank + 1] if task.best is None else [plan])
            if side_by_side and whole is None:
                whole = thread.submit(solve_whole)
        if whole is not None:
            whole.result()
        else:
            solve_whole()


def _make_whole(task: Task, flows: FlowLP, plan: Plan, lenders: list[Plan]) -> None:
    """Run a plan's modes, and maybe those of other plans too, on the lanes that its duals favour."""
    f, net = task.formulation, task.network
    running = plan.running
    spare = np.logical_or.reduce([other.running for other in lenders]) & ~net.sites_running(running)[net.modes.site]
    usable = f.columns_of(running | spare)
    if not spare.any() and (duals := flows.solve(running).duals) is not None:
        lanes = np.flatnonzero(usable[f.flow])
        reduced = (flows.f.programme.cost - flows.f.programme.matrix.T @ duals)[flows.f.flow[lanes]]
        usable[f.flow] = False
        usable[f.flow[np.append(_likely_lanes(task, lanes, reduced), plan.lanes)]] = True
    if f.single_sourcing:
        source = f.columns["source"]
        usable[source.span] = np.isin(source.subjects, source_of(net, np.flatnonzero(usable[f.flow])))
    clock = task.clock.part(1.0 if task.options.generations else 0.7 if task.best is None else 0.3)
    ceiling = {"objective_bound": task.score * f.factor / f.batch} if task.best else {}
    solve_part(task, clock, usable, forced=running, mip_rel_gap=PART_GAP, mip_max_nodes=PART_NODES, **ceiling)


def _likely_lanes(task: Task, lanes: Ints, reduced: Any) -> Ints:
    net = task.network
    chosen: Flags = np.zeros(len(lanes), dtype=bool)
    chosen[least_of_each(net.lanes.head[lanes], reduced, LANES_PER_STOCK)] = True
    if net.rules.single_sourcing:  # a source needs its lanes for all of a customer's products
        delivers = np.flatnonzero(net.lanes.leg[lanes] >= DELIVERY)
        pairs, pair = np.unique(source_of(net, lanes[delivers]), return_inverse=True)
        quantity = net.demands.quantity[net.lanes.head[lanes[delivers]] - net.stocks.demands.start]
        extra = sum_by(pair, reduced[delivers] * quantity, len(pairs))
        chosen[delivers] = np.isin(pair, least_of_each(pairs // len(net.sites.name), extra, SOURCES_PER_CUSTOMER))
    return lanes[chosen]
