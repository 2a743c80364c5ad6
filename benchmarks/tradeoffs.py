"""Measure the trade-off studies.

python -m benchmarks.tradeoffs curves [CASE ...] [--check SECONDS]   11-point curves on the sample and on other cases
python -m benchmarks.tradeoffs ranking                                the weight explorer on a pool of 1,000 designs
python -m benchmarks.tradeoffs bottom-line                            single against triple, on generated cases
"""

import argparse
import statistics
import time
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import sscnd
from sscnd.model import INDICATORS
from sscnd.report import change, label, percent
from sscnd.report.tradeoffs import explorer
from sscnd.studies.pool import Pool

POOL_SIZE, SLIDER_MOVES = 1000, 30
# Guo et al. (2021), on instances that are not public.
PAPER = ("+4.86%", "-17.67%", "-10.54%", "-13.05%", "-20.19%", "+56.70%", "about -100%", "about -100%")


def print_table(header, rows):
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def timed(work):
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def curves(args):
    """A curve with every setting at its default. With --check, long solves show what its points miss."""
    rows = []
    for case in (sscnd.sample_case(), *map(sscnd.read_case, args.cases)):
        study, seconds = timed(lambda case=case: sscnd.pareto(case, points=11))
        gaps = [point.facts["gap"] for point in study.points]
        proven = "no proof" if None in gaps else f"{percent(statistics.mean(gaps))}, {percent(max(gaps))}"
        rows.append([case.name, len(study.points), f"{seconds:.1f}", proven])
        if args.check:
            rows[-1].append(_excess(case, args.check))
    header = ["Case", "Points", "Seconds", "Proven gap in cost: mean, worst"]
    print_table(header + ["Carbon curve, cost above long solves: mean, worst"] * bool(args.check), rows)


def _excess(case, seconds):
    """The points of a curve against carbon, each against a solve of its own under the rule max_carbon."""
    excess = []
    for design in sscnd.pareto(case, points=11, against="carbon").designs.values():
        capped = sscnd.Scenario(rules={"max_carbon": design.indicators["carbon"] * (1 + 1e-7)}).cost_only()
        best = sscnd.solve(case, capped, seconds=seconds, start=[design])
        excess.append(max(design.indicators["cost"] / best.indicators["cost"] - 1, 0.0))
    return f"{percent(statistics.mean(excess))}, {percent(max(excess))}"


def ranking(_):
    """A synthetic pool: the figures trade off at random, and each design runs 40 of 200 sites."""
    rng = np.random.default_rng(0)
    members = [
        SimpleNamespace(
            indicators=dict(zip(INDICATORS, 1 + rng.dirichlet(np.ones(len(INDICATORS))), strict=True)),
            unmet_demand=0.0,
            running=[("plant", f"P{site}", "electricity", "") for site in rng.choice(200, 40, replace=False)],
        )
        for _ in range(POOL_SIZE)
    ]
    scales, names = dict.fromkeys(INDICATORS, 1.0), [f"Design {number}" for number in range(POOL_SIZE)]
    pool = Pool(members, scales)

    def draw(weights):
        explorer.triangle_chart(pool.triangle(weights), weights, names).to_json()
        explorer.leeway_bars(pool.leeways(weights), names).to_json()

    steps = {
        "Re-rank": pool.ranking,
        "Triangle, leeways and sites": lambda weights: (
            pool.leeways(weights),
            pool.site_shares(pool.triangle(weights)),
        ),
        "Both charts, with their figures": draw,
    }
    moves = [replace(sscnd.Weights(), economic=weight) for weight in np.linspace(0.05, 1, SLIDER_MOVES)]
    rows = []
    for name, step in steps.items():
        times = [1000 * timed(lambda step=step, weights=weights: step(weights))[1] for weights in moves]
        rows.append([name, f"{statistics.median(times):.2f}"])
    print_table([f"For each move of a slider, on {POOL_SIZE:,} designs", "Median (ms)"], rows)


def bottom_line(args):
    """The change from cost only to the default weights, in each indicator's sum over the seeds."""
    columns = {}
    for size in args.sizes:
        tiers = dict.fromkeys(("suppliers", "plants", "distributors", "customers"), size)
        cases = (sscnd.generate_case(**tiers, seed=seed) for seed in range(1, args.seeds + 1))
        columns[f"{size} a tier"] = [sscnd.compare(case, generations=args.generations) for case in cases]
    columns["The sample"] = [sscnd.compare(sscnd.sample_case(), generations=args.generations)]

    def summed(studies, key, name):
        return sum(study.designs[key].indicators[name] for study in studies)

    rows = [
        [label(name), paper, *(change(summed(s, "single", name), summed(s, "triple", name)) for s in columns.values())]
        for name, paper in zip(INDICATORS, PAPER, strict=True)
    ]
    gaps = [[point.facts["gap"] for study in studies for point in study.points] for studies in columns.values()]
    rows.append(["Largest proven gap", "", *("no proof" if None in each else percent(max(each)) for each in gaps)])
    print_table(["Indicator", "The paper", *columns], rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(required=True)
    for run in (curves, ranking, bottom_line):
        command = commands.add_parser(run.__name__.replace("_", "-"), description=run.__doc__)
        command.set_defaults(run=run)
        if run is curves:
            command.add_argument("cases", nargs="*", type=Path, metavar="CASE")
            command.add_argument("--check", type=float, metavar="SECONDS")
        elif run is bottom_line:
            command.add_argument("--sizes", nargs="+", type=int, default=[40, 60])
            command.add_argument("--seeds", type=int, default=3)
            command.add_argument("--generations", type=int, default=10)
    args = parser.parse_args()
    args.run(args)


if __name__ == "__main__":
    main()
