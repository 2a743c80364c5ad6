import json

import numpy as np
import pytest

from sscnd.case import make_case
from sscnd.errors import InfeasibleError, InputError, NoDesignError
from sscnd.model import Design, Scenario
from sscnd.studies import best_within, carbon_curves, pareto
from sscnd.studies.curve import knee
from tests.studies.examples import ONE_PLANT, SURE, RandomCase, one_of_several, priced, running, total

COST = {"cost": 1.0}
# The default weights without the economic pillar, over the indicators that a RandomCase has.
COMBINED = {"carbon": 0.6 * 2 / 3, "waste_gas": 0.6 / 3, "jobs": 0.4 * 4 / 7, "accidents": 0.4 * 3 / 7}


@pytest.fixture(scope="module")
def by_hand():
    return pareto(one_of_several(), ONE_PLANT, against="carbon", **SURE)


def test_ends_are_lexicographic_and_no_point_is_dominated_or_repeated(by_hand):
    assert [running(design) for design in by_hand.designs.values()] == [["Cheap"], ["Knee"], ["Dent"], ["Green"]]


def test_the_knee_the_dent_and_the_cost_of_each_further_unit(by_hand):
    table = by_hand.tables["points"]
    assert table["knee"].tolist() == [False, True, False, False]
    assert table["reached_by_weights"].tolist() == [True, True, False, True]
    assert table["marginal_cost"].tolist()[1:] == pytest.approx([10 / 60, 50 / 5, 40 / 25])


def test_a_point_claims_no_bound_on_the_scenarios_score(by_hand):
    assert all(point.design.bound is None and point.facts["gap"] < 1e-6 for point in by_hand.points)
    assert all(design.scenario == ONE_PLANT for design in by_hand.designs.values())


def test_the_json_lists_results_by_rising_cost(by_hand):
    points = json.loads(json.dumps(by_hand.to_dict(), allow_nan=False))["points"]
    assert [Design.from_dict(point).indicators["cost"] for point in points] == [100, 110, 160, 200]


def test_a_curve_that_bends_the_wrong_way_has_no_knee():
    assert knee(np.array([0.0, 9, 10]), np.array([10.0, 9, 0])) is None


@pytest.mark.parametrize(
    ("seed", "against", "method"),
    [(1, "combined", "evolve"), (2, "carbon", "evolve"), (3, "combined", "exact"), (4, "jobs", "exact")],
)
def test_every_point_matches_an_exact_epsilon_constraint_solve(seed, against, method):
    example = RandomCase(seed)
    study = pareto(example.case, points=5, against=against, **SURE | {"method": method})
    designs = list(study.designs.values())
    side = priced(COMBINED if against == "combined" else {against: 1.0}, designs[0].scales)
    costs, levels = ([total(prices, design) for design in designs] for prices in (COST, side))
    assert 3 <= len(designs) <= 5 and (np.diff(costs) > 0).all() and (np.diff(levels) < 0).all()
    assert (costs[0], levels[-1]) == pytest.approx((example.least(COST), example.least(side)), rel=1e-6)
    for point, cost, level in zip(study.points, costs, levels, strict=True):
        exact = example.least(COST, side, level)
        assert cost == pytest.approx(exact, rel=1e-3)
        assert cost * (1 - point.facts["gap"]) <= exact * (1 + 1e-5)
        assert level == pytest.approx(example.least(side, COST, cost), rel=1e-3)


def test_the_range_is_cut_into_equal_steps():
    lanes = [{"from": "Dirty", "unit_cost": 1, "carbon": 9}, {"from": "Clean", "unit_cost": 3, "carbon": 1}]
    tables = {"plants": [{"name": "Dirty"}, {"name": "Clean"}], "customers": [{"name": "Shop", "demand": 100}]}
    case = make_case(tables | {"lanes": [lane | {"to": "Shop"} for lane in lanes]})
    table = pareto(case, points=5, against="carbon", **SURE).tables["points"]
    assert table["carbon"].tolist() == pytest.approx([900, 700, 500, 300, 100], rel=1e-5)
    assert table["cost"].tolist() == pytest.approx([100, 150, 200, 250, 300], rel=1e-5)


def test_with_no_trade_off_the_curve_is_one_point():
    scenario = ONE_PLANT.with_value("rules.open", ["Knee"])
    assert [running(point.design) for point in pareto(one_of_several(), scenario, **SURE).points] == [["Knee"]]


def test_no_end_wins_by_serving_less():
    example = RandomCase(1)
    study = pareto(example.case, Scenario(rules={"shortage_cost": 25, "max_plants": 1}), points=3, **SURE)
    cheapest, *others = (design.unmet_demand for design in study.designs.values())
    assert 0 < cheapest < example.demand.sum() and all(unmet <= cheapest + 1e-4 for unmet in others)
    study = pareto(example.case, Scenario(rules={"shortage_cost": 1000}), points=3, against="carbon", **SURE)
    assert len(study.points) == 3 and study.tables["points"]["unmet_demand"].max() < 1e-4


@pytest.mark.parametrize(("extra_cost", "plant"), [(0, "Cheap"), (0.59, "Knee"), (0.6, "Dent"), (5, "Green")])
def test_the_best_design_within_a_budget(extra_cost, plant):
    study = best_within(one_of_several(), ONE_PLANT, extra_cost=extra_cost, against="carbon", **SURE)
    assert [running(study.designs[key]) for key in ("cheapest", "best")] == [["Cheap"], [plant]]


def test_each_carbon_weight_has_its_own_curve_and_the_wastes_share_the_rest():
    example = RandomCase(2)
    scenario = Scenario(weights={"social": 0})
    study = carbon_curves(example.case, scenario, carbon_weights=[1, 0], points=3, **SURE)
    table = study.tables["points"]
    assert table["key"].is_unique and table["carbon_weight"].tolist() == [0, 0, 0, 1, 1, 1]
    assert table["waste_gas"][2] == pytest.approx(example.least({"waste_gas": 1.0}), rel=1e-5)
    assert table["carbon"][5] == pytest.approx(example.least({"carbon": 1.0}), rel=1e-5)
    assert [point.design.shares["waste_gas"] > 0 for point in study.points] == [True] * 3 + [False] * 3


def test_points_are_reported_as_they_arrive_and_stop_keeps_them():
    updates = []
    study = pareto(
        RandomCase(1).case,
        on_update=lambda so_far, fraction: updates.append((len(so_far.points), fraction)),
        stop=lambda: any(count >= 3 for count, _ in updates),
        **SURE,
    )
    counts, fractions = zip(*updates, strict=True)
    assert min(counts) < 3 <= len(study.points) < 11 and list(fractions) == sorted(fractions) and fractions[-1] < 1
    assert "stopped" in study.notes[-1]


def test_a_sketch_outlines_the_curve_with_true_gaps_and_gives_way_to_its_steps(monkeypatch):
    example, seen, evolve = RandomCase(1), [], SURE | {"method": "evolve"}
    plain = pareto(example.case, points=5, against="carbon", **SURE)
    monkeypatch.setattr("sscnd.studies.timing.SKETCHED_LANES", 0)
    study = pareto(example.case, points=5, against="carbon", on_update=lambda *news: seen.append(news), **evolve)
    assert study.tables["points"]["cost"].tolist() == pytest.approx(plain.tables["points"]["cost"].tolist(), rel=1e-4)
    sketch, fraction = next(news for news in seen if len(news[0].points) >= 3)
    assert fraction < 0.2  # the ends alone take longer
    for point in sketch.points:
        carbon = priced({"carbon": 1.0}, point.design.scales)
        least = example.least(COST, carbon, total(carbon, point.design))
        assert point.design.indicators["cost"] * (1 - point.facts["gap"]) <= least * (1 + 1e-5)


def test_a_study_without_a_design_says_why():
    with pytest.raises(NoDesignError, match="stopped"):
        pareto(one_of_several(), stop=lambda: True, **SURE)
    with pytest.raises(InfeasibleError):
        pareto(one_of_several(), Scenario(rules={"max_carbon": 5}), **SURE)


@pytest.mark.parametrize(
    ("study", "options", "words"),
    [
        (pareto, {"points": 1}, "points is 1"),
        (pareto, {"against": "carbn"}, 'Did you mean "carbon"'),
        (pareto, {"against": "jobs"}, "no figures for jobs"),
        (pareto, {"seconds": 0}, "seconds is 0"),
        (best_within, {"extra_cost": -0.1}, "extra_cost is -0.1"),
        (carbon_curves, {"carbon_weights": [40]}, "from 0 to 1"),
        (carbon_curves, {"carbon_weights": []}, "has 0 entries"),
    ],
)
def test_bad_options_are_refused(study, options, words):
    with pytest.raises(InputError, match=words):
        study(one_of_several(), **options)
