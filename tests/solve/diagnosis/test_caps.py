"""A cap just out of reach, or just within it, where the search itself gets nowhere."""

import re
import time
from importlib import import_module

import pytest

import sscnd
from sscnd.ui.rule_names import in_page_words

caps, search = (import_module(f"sscnd.solve.{name}") for name in ("diagnosis.caps", "search"))


@pytest.fixture(scope="module")
def case():
    return sscnd.generate_case(4, 5, 4, 10, seed=3)


@pytest.fixture(scope="module")
def least_carbon(case):
    weights = {"economic": 0, "social": 0, "waste_gas": 0, "waste_water": 0, "solid_waste": 0}
    design = sscnd.solve(case, sscnd.Scenario.from_dict({"weights": weights}), method="exact", seconds=None)
    return design.indicators["carbon"]


@pytest.fixture
def solve_with_cap(case, monkeypatch):
    def find_nothing(task):
        while not task.clock.over and task.best is None:
            time.sleep(0.01)

    def solve(cap):
        monkeypatch.setattr(search, "run_exact", find_nothing)
        monkeypatch.setattr(caps, "MOST_PATIENCE_SECONDS", 0)
        return sscnd.solve(case, sscnd.Scenario(rules=sscnd.Rules(max_carbon=cap)), method="exact", seconds=120)

    return solve


def test_a_cap_out_of_reach_is_refused_with_one_that_would_do(least_carbon, solve_with_cap):
    with pytest.raises(sscnd.InfeasibleError, match="with all else as it is, the least possible") as raised:
        solve_with_cap(0.999 * least_carbon)
    _, *least = (float(text.replace(",", "")) for text in re.findall(r"\d[\d,]*(?:\.\d+)?", raised.value.reasons[0]))
    assert least[0] <= least_carbon * (1 + 1e-6) and least_carbon * (1 - 1e-6) <= least[-1]
    assert solve_with_cap(least[-1] * (1 + 1e-6)).indicators["carbon"] <= least[-1] * (1 + 2e-6)
    assert " kg" not in in_page_words(str(raised.value))


def test_a_cap_just_within_reach_gives_a_design_under_the_scenarios_own_weights(least_carbon, solve_with_cap):
    design = solve_with_cap(1.001 * least_carbon)
    assert design.indicators["carbon"] <= 1.001 * least_carbon
    assert design.shares["cost"] > 0 and design.bound is None
