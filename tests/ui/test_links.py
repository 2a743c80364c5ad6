import pytest

from sscnd.errors import InputError
from sscnd.model import Rules, Scenario, Weights
from sscnd.ui.links import Link


def test_a_link_reads_back_as_it_was_written():
    draft = Scenario(weights=Weights(social=0.9), rules=Rules(close=("武汉 & co", "a,b.c")))
    link = Link(case=3, design=17, scenario="高 / low?", draft=draft, runs={"solve": 4, "why.plant": 9})
    assert Link.from_query(link.to_query()) == link


def test_a_link_leaves_out_what_is_not_chosen():
    assert Link(case=2).to_query() == {"case": "2"}


@pytest.mark.parametrize(
    "query",
    [
        {"case": "two"},
        {"design": "9" * 30},
        {"runs": "solve"},
        {"draft": "武汉"},
        {"draft": Link(draft=Scenario()).to_query()["draft"][:40]},
    ],
)
def test_a_damaged_link_is_refused(query):
    with pytest.raises(InputError, match="link is damaged"):
        Link.from_query(query)
