"""The modes of the sites, and the work that each can do."""

import numpy as np
import pandas as pd

from sscnd.case import Case
from sscnd.model.arrays import Floats, Ints, Names, numbers, sum_by, text
from sscnd.model.changes import factors, shrunk
from sscnd.model.indicators import PILLARS, WASTES
from sscnd.model.network import DISTRIBUTOR, PLANT, Modes, Places, Stocks, Work
from sscnd.model.scenario import Changes

RATES = ["unit_cost", "energy_use", *WASTES]


def mode_rows(case: Case, places: Places) -> pd.DataFrame:
    """The rows of both site tables, ordered by site."""
    tables = [
        table.assign(tier=tier, place=places.find(tier, table["name"]))
        for tier, table in ((PLANT, case.plants), (DISTRIBUTOR, case.distributors))
        if len(table)
    ]
    rows = pd.concat(tables).sort_values("place", kind="stable").reset_index(drop=True)
    return rows.assign(site=places.site[rows["place"]])


def work_rows(case: Case, rows: pd.DataFrame, made: Names, handled: Names) -> pd.DataFrame:
    """A row for each mode and item. A site with rows in `production` or `handling` works on their items alone."""
    carried = ["name", "energy", "option", "tier", "place", "site", "energy_price", "energy_carbon", *RATES]
    modes, parts = rows[carried].assign(mode=rows.index), []
    details = (case.production.rename(columns={"plant": "name"}), case.handling.rename(columns={"distributor": "name"}))
    for tier, stated, items in zip((PLANT, DISTRIBUTOR), details, (made, handled), strict=True):
        own = modes[modes["tier"] == tier]
        is_detailed = own["name"].isin(stated["name"])
        parts.append(own[~is_detailed].merge(pd.DataFrame({"product": items}), how="cross"))
        if is_detailed.any():
            parts.append(_stated_work(own[is_detailed], stated[stated["product"].isin(items)]))
    table = pd.concat([part.reindex(columns=[*modes.columns, "product", "capacity", "capacity_use"]) for part in parts])
    return table.sort_values("mode", kind="stable")


def _stated_work(modes: pd.DataFrame, stated: pd.DataFrame) -> pd.DataFrame:
    """Each mode's own rows. A row that names the energy or the option overrides one that does not."""
    table = modes.merge(stated, on="name", suffixes=("", "_stated"))
    named = {column: table[f"{column}_stated"] != "" for column in ("energy", "option")}
    fits = np.logical_and.reduce([~named[c] | (table[f"{c}_stated"] == table[c]) for c in named])
    table = table.assign(precision=2 * named["energy"] + named["option"])[fits]
    table = table.sort_values("precision", kind="stable").drop_duplicates(["mode", "product"], keep="last")
    rates = {rate: table[f"{rate}_stated"].fillna(table[rate]) for rate in RATES if rate in stated}
    return table.assign(**rates).sort_index()


def build_work(case: Case, table: pd.DataFrame, output: Ints, places: Places, changes: Changes) -> Work:
    place, source, item = table["place"].to_numpy(dtype=int), text(table["energy"]), text(table["product"])
    energy = case.energy_sources().set_index("name").reindex(table["energy"])
    price, carbon = (
        np.where(table[f"energy_{name}"].isna(), numbers(energy[name]), numbers(table[f"energy_{name}"]))
        for name in ("price", "carbon")
    )
    energy_use = numbers(table["energy_use"])
    return Work(
        mode=table["mode"].to_numpy(dtype=int),
        output=output,
        use=numbers(table["capacity_use"], 1.0),
        capacity=shrunk(numbers(table["capacity"], np.inf), factors(changes.capacity, places, place)),
        operating_cost=numbers(table["unit_cost"]) * factors(changes.unit_cost, places, place, item),
        energy_cost=energy_use * (price * factors(changes.energy_price, places, place, source)),
        carbon=energy_use * carbon,
        wastes=numbers(table[list(WASTES)]),
    )


def build_modes(case: Case, rows: pd.DataFrame, full_load: Floats, places: Places, changes: Changes) -> Modes:
    existing, place = (rows["status"] == "existing").to_numpy(), rows["place"].to_numpy()
    size, years = factors(changes.capacity, places, place), case.settings.amortisation_years
    stated_capacity = shrunk(numbers(rows["capacity"], np.inf), size)
    return Modes(
        site=rows["site"].to_numpy(),
        energy=text(rows["energy"]),
        option=text(rows["option"]),
        existing=existing,
        must_open=(rows["rule"] == "must_open").to_numpy(),
        must_close=(rows["rule"] == "must_close").to_numpy(),
        full_load=full_load,
        stated_capacity=stated_capacity,
        capacity=np.minimum(stated_capacity, full_load),
        minimum=numbers(rows["min_throughput"]) * np.minimum(size, 1.0),
        implied_minimum=np.zeros(len(rows)),
        carbon_cap=numbers(rows["carbon_cap"], np.inf),
        fixed_cost=numbers(rows["fixed_cost"]) * factors(changes.fixed_cost, places, place),
        opening_cost=numbers(rows["opening_cost"]) * ~existing / years,
        closing_cost=numbers(rows["closing_cost"]) * existing / years,
        to_start=numbers(rows["opening_cost"]),
        to_stop=numbers(rows["closing_cost"]),
        social=numbers(rows[list(PILLARS["social"])]),
    )


def full_loads(work: Work, stocks: Stocks, mode_count: int, total_demand: float) -> Floats:
    """Each mode's load if all that it can work on went through it, made up to the whole demand at its mean use."""
    need = stocks.need[work.output]
    units, load = (sum_by(work.mode, need * rate, mode_count) for rate in (1.0, work.use))
    full = np.divide(load, units, out=np.ones(mode_count), where=load > 0) * np.maximum(units, total_demand)
    return np.where(np.isclose(full, total_demand, rtol=1e-12, atol=0), total_demand, full)
