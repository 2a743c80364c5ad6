"""Rows that hold in one period alone."""

import pytest

from sscnd import Case, CaseError, Scenario, make_case, roadmap, solve
from tests.case.helpers import CUSTOMERS, asked, read, uploads

DATED = "name,latitude,longitude,demand,period\nBeijing,39.9,116.41,300,\nXiamen,24.48,118.09,200,\nXiamen,,,900,2031\n"
BY_YEAR = "name,latitude,longitude,demand,year\nBeijing,39.9,116.41,300,2030\nBeijing,39.9,116.41,1000,2031\n"
QUICK = {"method": "exact", "workers": 1}


def test_a_dated_row_overrides_its_filled_cells_in_its_period_alone():
    case = read(customers=DATED)
    assert case.periods == ["2031"]
    assert case.in_period("2031").customers[["latitude", "demand"]].to_numpy().tolist() == [[39.9, 300], [24.48, 900]]
    assert case.in_period("2030").customers.equals(read(customers=CUSTOMERS).customers)


def test_dated_rows_are_stored_and_edited_whole():
    case = read(customers=DATED)
    assert Case.from_bytes(case.to_bytes()).in_period("2031").customers["demand"].sum() == 1200
    assert make_case(case.tables) == case != read(customers=CUSTOMERS)


def test_one_design_needs_to_be_told_its_period():
    with pytest.raises(CaseError, match="more than one period"):
        solve(read(customers=DATED), **QUICK)
    design = solve(read({"period": "2031"}, customers=DATED), **QUICK)
    assert design.flows["quantity"].sum() == pytest.approx(1200)


def test_a_year_column_offers_a_roadmap_of_its_years():
    question = asked(uploads(customers=BY_YEAR))["period"]
    assert question.blocking and "each" in [choice.id for choice in question.choices]
    study = roadmap(read({"period": "each"}, customers=BY_YEAR), Scenario().cost_only(), **QUICK)
    assert {name: design.sites["running"].sum() for name, design in study.designs.items()} == {"2030": 1, "2031": 2}
