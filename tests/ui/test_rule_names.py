import pytest

from sscnd.errors import InfeasibleError
from sscnd.model import Rules, Scenario
from sscnd.solve import solve
from sscnd.ui.rule_names import in_page_words
from tests.studies.examples import one_of_several


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        (Rules(max_plants=0), 'raise "Plants, at most", or set "Cost of unmet demand"'),
        (Rules(max_carbon=5), 'The rule "Carbon, at most" = 0.005 t CO₂ is out of reach'),
    ],
)
def test_reasons_name_rules_as_the_scenario_page_does(rules, words):
    with pytest.raises(InfeasibleError) as raised:
        solve(one_of_several(), Scenario(rules=rules), method="exact", seconds=60)
    shown = in_page_words(str(raised.value))
    assert words in shown and "_" not in shown and " kg" not in shown


def test_names_and_everyday_words_are_left_alone():
    reason = 'take plant "max_plants" out of the rule close, or let it close'
    assert in_page_words(reason) == 'take plant "max_plants" out of the rule "Must not run", or let it close'


def test_only_the_carbon_limit_turns_into_tonnes():
    reason = "raise max_carbon from 2,000,000 to 2,500,100.5 kg and raise max_waste_gas from 10 to 20 kg."
    assert in_page_words(reason) == (
        'raise "Carbon, at most" from 2,000 to 2,501 t CO₂ and raise "Waste gas, at most" from 10 to 20 kg.'
    )
