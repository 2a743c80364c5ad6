from dataclasses import replace

from pytest import approx

from sscnd.case import generate_case, make_case
from sscnd.model import Rules, Scenario
from sscnd.solve import solve
from sscnd.studies.whatif import bottlenecks
from tests.studies.whatif.examples import cheapest, edited, two_plants


def worths(case, **rules):
    limits = bottlenecks(case, cheapest(case, **rules)).tables["limits"]
    return {(row.limit, row.name): row.worth for row in limits.itertuples()}


def test_only_limits_that_bind_are_listed_with_what_a_unit_saves():
    assert worths(two_plants()) == approx({("capacity", "Near"): 5 - 2, ("supply", "Mine"): 4 - 1})


def test_a_minimum_is_eased_downwards():
    found = worths(two_plants(far={"min_throughput": 50}, mine={"capacity": 500}))
    assert found == approx({("min_throughput", "Far"): 3})


def test_two_limits_that_tie_are_each_worth_nothing_alone():
    """One of their duals would be 3, and would send the planner to buy capacity that cannot be used."""
    tables = two_plants(mine={"capacity": 500}).tables
    tables["production"] = [{"plant": "Near", "product": "gear", "capacity": 60}]
    assert worths(make_case(tables)) == {("capacity", "Near"): 0, ("product_capacity", "Near"): 0}
    tables["production"] = [{"plant": "Near", "product": "gear", "capacity": 50}]
    assert worths(make_case(tables)) == approx({("product_capacity", "Near"): 3})


def test_carbon_is_eased_by_a_tonne():
    dirty = {"energy": "diesel", "energy_use": 500}  # so a tonne moves two units from Far to Near
    plenty = {"capacity": 500}
    assert worths(two_plants(dirty | {"carbon_cap": 25_000}, mine=plenty)) == approx({("carbon_cap", "Near"): 6})
    assert worths(two_plants(dirty, mine=plenty), max_carbon=25_000) == approx({("max_carbon", ""): 6})


def test_a_rule_on_sites_is_listed_without_a_worth():
    found = worths(two_plants(), max_plants=2, min_plants=1)
    assert found[("max_plants", "")] == approx(float("nan"), nan_ok=True)
    assert ("min_plants", "") not in found


def test_more_capacity_is_worth_the_shortage_that_it_spares():
    assert worths(two_plants(), close=["Far"], shortage_cost=50) == approx({("capacity", "Near"): 50 - 2 - 2})


def test_single_sourcing_is_set_aside_and_the_notes_say_so():
    case = two_plants(far={"capacity": 100})
    assert "split freely" in " ".join(bottlenecks(case, cheapest(case, single_sourcing=True)).notes)


def test_worth_is_what_the_milp_gains_on_the_edited_case_with_the_same_modes():
    case = generate_case(suppliers=5, plants=4, distributors=3, customers=8, seed=1)
    design = solve(case, method="exact", seconds=60)
    tables = case.tables
    for tier in ("plant", "distributor"):
        modes = design.sites[design.sites["tier"] == tier].set_index(["name", "energy", "option"])
        modes = modes.reindex(tables[f"{tier}s"].set_index(["name", "energy", "option"]).index)
        tables[f"{tier}s"]["rule"] = ["must_open" if runs else "must_close" for runs in modes["running"]]
        tables[f"{tier}s"]["min_throughput"] = modes["min_throughput"].to_numpy()
    fixed, scenario = make_case(tables), replace(Scenario(), scales=design.scales)
    limits = bottlenecks(case, design).tables["limits"].query("limit in ('capacity', 'supply')")
    assert limits["worth"].max() > 0
    for row in limits.head(3).itertuples():
        where = {"name": row.name} | ({"material": row.item} if row.item else {"rule": "must_open"})
        eased = solve(
            edited(fixed, f"{row.tier}s", where, capacity=row.level + 1), scenario, method="exact", seconds=60
        )
        assert row.score_gained == approx(design.objective - eased.objective, rel=1e-3, abs=1e-12)


def test_leaving_demand_unmet_is_no_gain_for_a_design_that_weighs_carbon():
    dirty = {"energy": "diesel", "energy_use": 500}
    case = two_plants(dirty, dirty)
    scenario = Scenario(rules=Rules(shortage_cost=14)).with_value("weights.environmental", 5)
    limits = bottlenecks(case, solve(case, scenario, method="exact", seconds=60)).tables["limits"]
    assert limits["cost_saved"].tolist() == approx([3, 3])
