import pytest
from pytest import approx

from sscnd.case import generate_case, make_case
from sscnd.model import Changes, Rules, Scenario
from sscnd.solve import solve
from sscnd.studies.whatif import cost_to_serve
from tests.studies.whatif.examples import cheapest, edited, lanes, two_plants


def test_each_customer_bears_what_lies_on_its_own_way():
    """A unit of gear takes 1 steel and an axle 3; steel lands at 2 + 1, with 10 + 1 kg of carbon.

    The plant's 80 fall on 40 units, the depot's 30 on the 30 gears, and closing Shed (20) on all 40.
    """
    case = make_case(
        {
            "suppliers": [{"name": "Mill", "material": "steel", "unit_cost": 2, "carbon": 10}],
            "plants": [
                {"name": "Works", "energy": "diesel", "fixed_cost": 60, "opening_cost": 20},
                {"name": "Shed", "status": "existing", "rule": "must_close", "closing_cost": 20},
            ],
            "production": [
                {"plant": "Works", "product": "gear", "unit_cost": 4, "energy_use": 1},
                {"plant": "Works", "product": "axle", "unit_cost": 7, "energy_use": 2},
            ],
            "distributors": [
                {"name": "Depot", "energy": "electricity", "fixed_cost": 30, "unit_cost": 0.5, "energy_use": 4}
            ],
            "customers": [
                {"name": "A", "product": "gear", "demand": 10},
                {"name": "B", "product": "gear", "demand": 20},
                {"name": "C", "product": "axle", "demand": 10},
            ],
            "recipes": [{"product": p, "material": "steel", "quantity": n} for p, n in (("gear", 1), ("axle", 3))],
            "energy": [{"name": "diesel", "carbon": 3, "price": 1}, {"name": "electricity", "carbon": 0.5, "price": 2}],
            "lanes": lanes(
                ("Mill", "Works", 1, 1),
                ("Works", "Depot", 1, 0),
                ("Depot", "A", 2, 5),
                ("Depot", "B", 6, 7),
                ("Works", "C", 9, 8),
            ),
        }
    )
    tables = cost_to_serve(case, cheapest(case)).tables
    rows = tables["customers"].set_index("customer").loc[["A", "B", "C"]]
    gear, axle = 3 + 4 + 1 + 2 + 1 + (1 + 0.5 + 8) + 0.5, 9 + 7 + 2 + 2 + 0.5
    assert rows["cost_per_unit"].tolist() == approx([gear + 2, gear + 6, axle + 9])
    assert rows["carbon_per_unit"].tolist() == approx([11 + 3 + 2 + 5, 11 + 3 + 2 + 7, 33 + 6 + 8])
    assert tables["scopes"].to_numpy().tolist() == [
        [1, "fuel", approx(30 * 3 + 10 * 6)],
        [2, "electricity", approx(30 * 2)],
        [3, "material", approx(60 * 10)],
        [3, "freight", approx(60 + 50 + 140 + 80)],
    ]


def check_adds_up(case, design):
    sums = cost_to_serve(case, design).tables["customers"].sum(numeric_only=True)
    cost, carbon = design.breakdown["cost"], design.breakdown["carbon"]
    expected = {f"{part}_cost": cost[part] for part in ("production", "handling", "energy", "freight", "shortage")}
    expected |= {f"{part}_carbon": carbon[part] for part in ("fuel", "electricity", "freight")}
    expected |= {"purchase_cost": cost["purchases"], "material_carbon": carbon["materials"]}
    expected |= {name: design.indicators[name] for name in ("cost", "carbon")} | {"unmet_demand": design.unmet_demand}
    assert sums[list(expected)].to_dict() == approx(expected, rel=1e-7)


@pytest.mark.parametrize(("seed", "suppliers", "distributors"), [(1, 4, 3), (2, 0, 3), (3, 4, 0)])
def test_the_rows_add_up_to_the_designs_totals(seed, suppliers, distributors):
    case = generate_case(suppliers=suppliers, plants=3, distributors=distributors, customers=6, seed=seed)
    scenario = Scenario(rules=Rules(carbon_price=0.1, shortage_cost=5e4), changes=Changes(demand=float(seed**2)))
    check_adds_up(case, solve(case, scenario, method="exact", seconds=60))


def test_they_add_up_with_an_idle_site_and_with_material_left_over():
    case = edited(two_plants(near={"capacity": 100}), "recipes", {"product": "gear"}, quantity=0.333)
    design = cheapest(case, open=["Far"], whole_units=True)
    assert design.sites["throughput"].tolist() == [100, 0]
    check_adds_up(case, design)


def test_unmet_demand_is_charged_to_its_customer_but_not_to_the_units_delivered():
    case = two_plants()
    (row,) = cost_to_serve(case, cheapest(case, close=["Far"], shortage_cost=50)).tables["customers"].to_dict("records")
    assert (row["quantity"], row["unmet_demand"], row["cost"]) == approx((60, 40, 250 + 2000))
    assert row["cost_per_unit"] == approx(250 / 60)
