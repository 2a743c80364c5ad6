"""What a pool of designs says about the weights, as tables and sentences. `names` follow the pool's members."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sscnd.model import INDICATORS, PILLARS, Weights
from sscnd.report.labels import label, readable, with_unit
from sscnd.report.numbers import amount
from sscnd.report.tradeoffs.sentences import one_unit
from sscnd.report.workbook import Table
from sscnd.studies.pool import Pool, money_values

NEARLY_ALL = 0.95
RUNS_UNDER = "Runs under (% of all mixes)"
LEEWAY_COLUMNS = ("From (%)", "Now (%)", "To (%)")
SETTLED, CONTESTED, RARE = "Nearly always runs", "Contested", "Hardly ever runs"


def weight_heading(pillar: str) -> str:
    return f"{label(pillar)} weight (%)"


def ranking(pool: Pool, weights: Weights, names: Sequence[str], currency: str) -> Table:
    order, scores = pool.ranking(weights), pool.scores(weights)
    columns = {"Rank": np.arange(1, len(order) + 1), "Design": [names[at] for at in order]}
    columns["Behind the first (%)"] = 100 * (scores[order] - scores[order[0]]) / (scores[order[0]] or 1.0)
    if any(unmet := [pool.members[at].unmet_demand for at in order]):
        columns["unmet_demand"] = unmet
    columns |= {name: pool.figures[order, at] for at, name in enumerate(INDICATORS) if name in pool.scales}
    note = "The designs found so far, best first under these weights. A search may find a better one."
    return Table("Ranking", readable(pd.DataFrame(columns), currency), note)


def money_sentence(pool: Pool, weights: Weights, currency: str) -> str:
    values = _money_values(pool, weights)
    if not weights.economic:
        return "Cost has no weight, so these weights would pay any sum for the least gain."
    named = {"carbon": "a tonne of CO₂", "jobs": "a job"}
    parts = [f"{words} at {amount('cost', values[name], currency)}" for name, words in named.items() if name in values]
    return f"These weights value {', and '.join(parts)}." if parts else ""


def money(pool: Pool, weights: Weights, currency: str) -> Table:
    values = _money_values(pool, weights)
    gains = [f"One {one_unit(name)[0]} {'more' if name == 'jobs' else 'less'}" for name in values]
    worth = with_unit("Worth", currency)
    frame = pd.DataFrame({"Gain": gains, worth: list(values.values())})
    note = (
        "The extra cost, in one period, that these weights accept for each gain, on top of any carbon price. "
        "A job is valued at the winner's number of jobs: the more there are, the less one more is worth."
    )
    return Table("Weights in money", frame, f"{money_sentence(pool, weights, currency)} {note}".strip())


def leeways(pool: Pool, weights: Weights, names: Sequence[str]) -> Table:
    rows = [
        (
            label(way.name),
            *(100 * share for share in (way.low, way.share, way.high)),
            *("" if rival is None else names[rival] for rival in (way.below, way.above)),
        )
        for way in pool.leeways(weights)
    ]
    frame = pd.DataFrame(rows, columns=["Weight", *LEEWAY_COLUMNS, "Winner below", "Winner above"])
    note = "How far one weight can move, with the others in proportion, before another known design wins."
    return Table("How far weights can move", frame, note)


def sites(pool: Pool, triangle: pd.DataFrame) -> Table:
    table = pool.site_shares(triangle)
    standing = np.select([table["share"] >= NEARLY_ALL, table["share"] > 1 - NEARLY_ALL], [SETTLED, CONTESTED], RARE)
    columns = {"Standing": standing, RUNS_UNDER: 100 * table["share"], "Usual energy and size": table["mode"]}
    note = (
        f"In the winners over all mixes of the three pillar weights. Nearly always is {NEARLY_ALL:.0%} or more. "
        "A site that is not listed runs in none."
    )
    return Table("Settled and contested sites", readable(table[["tier", "name"]].assign(**columns)), note)


def mixes(triangle: pd.DataFrame, names: Sequence[str]) -> Table:
    ordered = triangle.sort_values("winner", kind="stable", ignore_index=True)
    frame = pd.DataFrame({weight_heading(pillar): 100 * ordered[pillar] for pillar in PILLARS})
    return Table("Winner for each mix", frame.assign(Winner=[names[at] for at in ordered["winner"]]))


def _money_values(pool: Pool, weights: Weights) -> dict[str, float]:
    jobs = pool.members[pool.ranking(weights)[0]].indicators["jobs"]
    return {name: value * one_unit(name)[1] for name, value in money_values(weights, pool.scales, jobs).items()}
