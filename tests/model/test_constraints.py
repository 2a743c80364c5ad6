"""Each constraint of the model, on a case where it changes the answer."""

import math

import pytest
from pytest import approx

from tests.model.by_hand import cheapest, small_case, throughputs

CHEAP, DEAR = {"name": "Cheap", "unit_cost": 1}, {"name": "Dear", "unit_cost": 5}


def shipped(design):
    return {(r["from"], r["to"], r["product"]): round(r["quantity"], 6) for _, r in design.flows.iterrows()}


@pytest.mark.parametrize(
    ("cheap", "dear", "loads", "cost"),
    [
        pytest.param({"capacity": 70}, {}, {"Cheap": 70, "Dear": 30}, 220, id="capacity"),
        pytest.param({"capacity": 70}, {"min_throughput": 45}, {"Cheap": 55, "Dear": 45}, 280, id="minimum"),
        pytest.param({"fixed_cost": 401}, {"fixed_cost": 0.5}, {"Dear": 100}, 500.5, id="no capacity needs running"),
        pytest.param(
            {"energy": "diesel", "energy_use": 10, "carbon_cap": 40 * 31.863},
            {},
            {"Cheap": 40, "Dear": 60},
            340,
            id="carbon cap",
        ),
        pytest.param({"capacity": 99}, {"jobs": 3}, {"Cheap": 99, "Dear": 1}, 104, id="jobs without weight"),
        pytest.param({}, {"jobs": 3, "rule": "must_open", "fixed_cost": 7}, {"Cheap": 100, "Dear": 0}, 107, id="open"),
        pytest.param({"rule": "must_close"}, {}, {"Dear": 100}, 500, id="must_close"),
        pytest.param(
            {}, {"status": "existing", "fixed_cost": 5, "closing_cost": 9}, {"Cheap": 100, "Dear": 0}, 105, id="kept"
        ),
    ],
)
def test_limits_of_a_mode(cheap, dear, loads, cost):
    design = cheapest(small_case([CHEAP | cheap, DEAR | dear]))
    assert throughputs(design) == loads
    assert design.indicators["cost"] == approx(cost)


def test_recipes_supplier_capacity_and_balance_by_product():
    case = small_case(
        [{"name": "P"}],
        [{"name": "C", "product": p, "demand": units} for p, units in [("gear", 6), ("axle", 20), ("gear", 4)]],
        distributors=[{"name": "Small", "capacity": 25}, {"name": "Large", "unit_cost": 2}],
        suppliers=[
            {"name": "Near", "material": "steel", "unit_cost": 1, "capacity": 35},
            {"name": "Near", "material": "alloy", "unit_cost": 10},
            {"name": "Far", "material": "steel", "unit_cost": 3},
        ],
        recipes=[
            {"product": "gear", "material": "steel", "quantity": 2},
            {"product": "gear", "material": "alloy", "quantity": 0.5},
            {"product": "axle", "material": "steel", "quantity": 1.5},
        ],
        lanes=[
            {"from": "Small", "to": "C", "unit_cost": 0},
            {"from": "Large", "to": "C", "product": "gear", "unit_cost": 0},
        ],
    )
    design = cheapest(case)
    assert shipped(design) == {
        ("Near", "P", "steel"): 35,
        ("Far", "P", "steel"): 15,
        ("Near", "P", "alloy"): 5,
        **{(*ends, "axle"): 20 for ends in [("P", "Small"), ("Small", "C")]},
        **{(*ends, "gear"): 5 for site in ("Small", "Large") for ends in [("P", site), (site, "C")]},
    }
    assert design.indicators["cost"] == approx(35 + 45 + 50 + 10)


def test_production_rows_limit_products_and_override_rates():
    case = small_case(
        [CHEAP, DEAR],
        [{"name": "C", "product": product, "demand": 10} for product in ("gear", "axle", "shaft")],
        production=[
            {"plant": "Cheap", "product": "gear", "capacity": 4},
            {"plant": "Cheap", "product": "axle", "unit_cost": 2},
        ],
    )
    assert cheapest(case).indicators["cost"] == approx((4 * 1 + 6 * 5) + 10 * 2 + 10 * 5)


def test_switching_energy_closes_one_mode_and_opens_another_and_never_runs_both():
    modes = [
        {"name": "P", "energy": "lignite", "status": "existing", "unit_cost": 3, "closing_cost": 20, "capacity": 50},
        {"name": "P", "energy": "electricity", "unit_cost": 1, "opening_cost": 30, "capacity": 60},
    ]
    design = cheapest(small_case([*modes, DEAR | {"unit_cost": 50}]))
    assert design.sites["decision"].tolist() == ["close", "open", "open"]
    assert design.indicators["cost"] == approx(20 + 30 + 60 * 1 + 40 * 50)


@pytest.mark.parametrize(("years", "option", "cost"), [(1, "small", 40 + 60 * 5), (10, "large", 100 + (600 + 50) / 10)])
def test_amortisation_decides_between_size_options(years, option, cost):
    options = [
        CHEAP | {"option": "small", "capacity": 40, "status": "existing", "closing_cost": 50},
        CHEAP | {"option": "large", "capacity": 100, "opening_cost": 600},
    ]
    design = cheapest(small_case([*options, DEAR], settings={"amortisation_years": years}))
    assert design.sites.query("running and name == 'Cheap'")["option"].tolist() == [option]
    assert design.indicators["cost"] == approx(cost)


def test_an_unlisted_lane_is_the_great_circle_times_the_circuity():
    case = small_case([{"name": "P"}], [{"name": "C", "demand": 2, "longitude": 31}])
    design, kilometres = cheapest(case), 1.25 * 6371.0088 * math.pi / 180
    assert design.indicators["cost"] == approx(2 * kilometres * 0.45)
    assert design.indicators["carbon"] == approx(2 * kilometres * 0.10163)
