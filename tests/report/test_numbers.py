import math

import pandas as pd
import pytest

from sscnd.report import amount, change, compact, percent, readable
from sscnd.report.numbers import decimals, relative_change, verdict


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"),
        (-0.0, "0"),
        (0.25, "0.25"),
        (12.345, "12.3"),
        (5312, "5,312"),
        (45_640, "45.6 k"),
        (999_999, "1 M"),
        (-1_200_000, "-1.2 M"),
        (3e9, "3 bn"),
        (math.nan, "–"),
        (None, "–"),
    ],
)
def test_compact(value, text):
    assert compact(value) == text


def test_amounts_carry_their_unit():
    assert amount("carbon", 7.2e7) == "72,000 t CO₂"
    assert amount("freight_cost", 3.781e8, "CNY") == "378 M CNY"
    assert amount("cost", 45_640) == "45.6 k"
    assert amount("jobs", 12_345) == "12,345"
    assert amount("utilisation", 0.5) == "50%"


@pytest.mark.parametrize(
    ("fraction", "text"), [(0, "0%"), (1e-7, "<0.01%"), (0.0034, "0.34%"), (0.997, "99.7%"), (0.99999, ">99.9%")]
)
def test_percent_never_rounds_to_nothing_or_to_all(fraction, text):
    assert percent(fraction) == text


def test_a_change_from_zero_is_not_infinite():
    assert [change(100, 104.1), change(100, 82), change(5, 0)] == ["+4.1%", "-18%", "-100%"]
    assert [change(0, 3), change(0, 0), change(1e9, 1e9 + 1e-3)] == ["up from zero", "no change", "no change"]
    assert math.isnan(relative_change(0, 3))


def test_only_jobs_are_better_when_they_rise():
    assert [verdict("jobs", 1, 2), verdict("cost", 1, 2), verdict("carbon", 2, 1)] == ["better", "worse", "better"]
    assert verdict("cost", 2, 2) == "same"


@pytest.mark.parametrize(
    ("values", "places"),
    [([1, 2], 0), ([1500.5, 20_000.1], 0), ([92.1, 0.06], 2), ([0.3856], 4), ([0.43, 4.09], 2), ([math.nan], 0)],
)
def test_decimals_suit_the_column(values, places):
    assert decimals(pd.Series(values)) == places


def test_readable_converts_figures_but_not_users_names():
    raw = {"tier": ["plant"], "name": ["my_plant"], "freight_carbon": [2500.0], "running": [True], "Done (kg)": [7]}
    assert readable(pd.DataFrame(raw)).to_dict("records") == [
        {"Tier": "Plant", "Name": "my_plant", "Freight carbon (t CO₂)": 2.5, "Running": "Yes", "Done (kg)": 7}
    ]
