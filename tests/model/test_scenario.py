import pytest

from sscnd.errors import ScenarioError
from sscnd.model import Scenario, read_scenario
from sscnd.model.build import build_network
from tests.model.by_hand import small_case

EVERYTHING = """
scaling = "range"
weights = { economic = 2, carbon = 0.7 }
scales = { cost = 2.0e8 }
changes = { demand = 1.1, energy_price = { all = 2, "天然气" = 1.5 } }
[rules]
open = ["plant:武汉"]
min_plants = 2
max_carbon = 0
single_sourcing = true
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_is_read_and_written_back_the_same(tmp_path, encoding):
    (tmp_path / "s.toml").write_text(EVERYTHING, encoding=encoding)
    scenario = read_scenario(tmp_path / "s.toml")
    assert (scenario.rules.open, scenario.rules.caps()) == (("plant:武汉",), {"carbon": 0})
    assert scenario.changes.energy_price == {"all": 2, "天然气": 1.5}
    assert Scenario.from_toml(scenario.to_toml()) == scenario


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[rule]", 'Did you mean "rules"'),
        ("[rules]\nmax_plant = 2", r'\[rules\].*Did you mean "max_plants"'),
        ("[rules]\nmax_jobs = 2", "max_jobs"),
        ("[rules]\nmax_plants = 1.5", "max_plants.*whole number"),
        ("[rules]\nmax_carbon = '9'", "max_carbon.*without quotes"),
        ("[rules]\nmax_carbon = nan", "max_carbon"),
        ("[rules]\nopen = 'P1'", "open.*list"),
        ("[rules]\nwhole_units = 1", "true or false"),
        ("rules = 3", "section"),
        ("[weights]\neconomic = -1", "economic.*0 or more"),
        ("[weights]\neconomic = 0\nenvironmental = 0\nsocial = 0", "all 0"),
        ("[scales]\ncost = 0", "cost.*above 0"),
        ("[changes]\ndemand = true", "demand"),
        ("scaling = 'rnage'", 'Did you mean "range"'),
        ("scaling = range", "not valid TOML.*line 1"),
    ],
)
def test_a_mistake_is_named_with_its_file(tmp_path, text, message):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(ScenarioError, match=rf"s\.toml: .*{message}"):
        read_scenario(tmp_path / "s.toml")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(ScenarioError, match=r"none\.toml"):
        read_scenario(tmp_path / "none.toml")


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ({"rules": {"open": ["Wuhna"]}}, 'Did you mean "Wuhan"'),
        ({"rules": {"close": ["Wuhan"]}}, "plant:Wuhan"),
        ({"changes": {"demand": {"gears": 2}}}, 'Did you mean "gear"'),
    ],
)
def test_names_must_fit_the_case(scenario, message):
    site = [{"name": "Wuhan"}]
    case = small_case(site, [{"name": "C", "product": "gear", "demand": 1}], distributors=site)
    with pytest.raises(ScenarioError, match=message):
        build_network(case, Scenario(**scenario))
