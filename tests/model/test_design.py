import json
from dataclasses import replace

import pandas as pd
import pytest

from sscnd.errors import InputError
from sscnd.model import Design


def test_a_result_survives_strict_json(chain_design):
    data = json.loads(json.dumps(chain_design.to_dict(), allow_nan=False))
    again = Design.from_dict(data)
    assert again.to_dict() == data
    for table in ("sites", "production", "flows", "shortages"):
        pd.testing.assert_frame_equal(getattr(again, table), getattr(chain_design, table))
    assert (again.scenario, again.signature) == (chain_design.scenario, chain_design.signature)


def test_a_result_has_the_promised_fields(chain_design):
    data = chain_design.to_dict()
    assert (data["format"], data["status"]) == (1, "optimal")
    sites = [(site["tier"], site["name"], site["energy"], site["running"], site["decision"]) for site in data["sites"]]
    assert sorted(sites) == [
        ("distributor", "D", "electricity", True, "keep"),
        ("plant", "Old", None, False, "close"),
        ("plant", "P", "lignite", True, "open"),
    ]
    purchase = {"leg": "supplier-plant", "from": "S", "to": "P", "product": "steel", "mode": "road", "quantity": 30}
    assert purchase.items() <= data["flows"][0].items()
    assert {"plant": "P", "energy": "lignite", "product": "gear", "quantity": 10}.items() <= data["production"][
        0
    ].items()


@pytest.mark.parametrize(("bound", "status"), [(0.99991, "optimal"), (0.9998, "feasible"), (None, "feasible")])
def test_optimal_takes_a_proof(chain_design, bound, status):
    assert replace(chain_design, objective=1.0, bound=bound).status == status


def test_another_format_or_a_cut_result_is_refused(chain_design):
    data = chain_design.to_dict()
    with pytest.raises(InputError, match="format 2"):
        Design.from_dict(data | {"format": 2})
    with pytest.raises(InputError, match="flows"):
        Design.from_dict({key: value for key, value in data.items() if key != "flows"})
