import pytest
from pytest import approx

from sscnd.case import make_case
from sscnd.errors import InputError
from sscnd.model import Rules, Scenario
from sscnd.studies.whatif import explain_site
from sscnd.studies.whatif.site_rules import find_site, force, forced
from tests.studies.whatif.examples import cheapest, lanes, relocation, two_plants


def flip(case, design, site):
    return explain_site(case, design, site, method="exact", seconds=60)


def test_why_this_one_closes_the_site_and_shows_what_the_rest_does():
    case = relocation()
    design = cheapest(case)
    study = flip(case, design, "Old")
    assert study.tables["indicators"].to_numpy().tolist() == [
        ["cost", approx(1600), approx(2600)],
        ["carbon", approx(200), approx(100)],
    ]
    assert study.tables["network"][["name", "effect"]].to_numpy().tolist() == [["Old", "closes"], ["New", "opens"]]
    assert study.designs["flipped"].objective / design.objective == approx(2600 / 1600)


def test_why_not_opens_the_site_and_lets_the_search_decide_the_others():
    case = relocation(old={"closing_cost": 5000})
    study = flip(case, cheapest(case), "plant:New")
    assert study.designs["flipped"].indicators["cost"] == approx(1000 + 1500 + 600)
    moved = study.tables["network"][["name", "effect", "quantity_after"]].to_numpy().tolist()
    assert moved == [["New", "opens", approx(100)], ["Old", "less", approx(0)]]


def test_the_planners_own_rule_on_the_site_is_lifted():
    case = relocation()
    (point,) = flip(case, cheapest(case, close=["plant:Old"]), "Old").points
    assert point.facts["by_rule"]
    assert point.design.indicators["cost"] == approx(1600)


def test_a_site_that_cannot_be_spared_is_an_answer_and_no_error():
    case = two_plants()
    (point,) = flip(case, cheapest(case), "Near").points
    assert point.design is None
    assert point.facts["reasons"]


def test_a_name_in_two_tiers_is_qualified_and_never_guessed():
    case = make_case(
        {
            "plants": [{"name": "Wuhan"}],
            "distributors": [{"name": "Wuhan"}, {"name": "Depot"}],
            "customers": [{"name": "Town", "demand": 1}],
            "lanes": [
                *(lane | {"leg": "plant-distributor"} for lane in lanes(("Wuhan", "Depot", 1))),
                *(lane | {"leg": "distributor-customer"} for lane in lanes(("Depot", "Town", 1))),
            ],
        }
    )
    scenario = force(case, Scenario(rules=Rules(open=("distributor:Depot",))), ("plant", "Wuhan"), "open")
    scenario = force(case, scenario, ("distributor", "Depot"), "close")
    assert (scenario.rules.open, scenario.rules.close) == (("plant:Wuhan",), ("Depot",))
    assert [forced(case, scenario, (tier, "Wuhan")) for tier in ("plant", "distributor")] == ["open", None]
    with pytest.raises(InputError, match="both a plant and a distributor"):
        find_site(case, "Wuhan")
    with pytest.raises(InputError, match='Did you mean "Depot"'):
        find_site(case, "Deppot")
