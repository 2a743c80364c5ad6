"""The scenario's changes to demand and prices, as percentages."""

from collections.abc import Mapping
from dataclasses import replace

import streamlit as st

from sscnd.model import Scenario
from sscnd.model.changes import EVERYTHING, changeable_names
from sscnd.report import for_markdown
from sscnd.ui.desk import Desk
from sscnd.ui.whatif.fields import bound, tidy

# What changes, and what it can be changed for.
CHANGES = {
    "demand": ("Demand", "products or customers"),
    "freight_cost": ("Freight cost", "transport, goods or places"),
    "energy_price": ("Energy prices", "energy sources or sites"),
}


def changes_view(desk: Desk) -> None:
    st.caption("Change the case's figures for this scenario only. Changes that meet multiply: +10% and +10% is +21%.")
    names = changeable_names(desk.case)
    for change in CHANGES:
        with st.container(border=True):
            _change(desk, change, [name for name in names[change] if name != EVERYTHING])


def _change(desk: Desk, change: str, names: list[str]) -> None:
    title, subjects = CHANGES[change]
    singled = [name for name in _factors(desk.scenario, change) if name != EVERYTHING]

    def single_out(scenario: Scenario, picked: list[str]) -> Scenario:
        factors = _factors(scenario, change)
        return _with_factors(scenario, change, {name: factors.get(name, 1.0) for name in (EVERYTHING, *picked)})

    overall, picker = st.columns(2)
    with overall:
        _percentage(desk, change, EVERYTHING, f"{title}, change everywhere (%)")
    picker.multiselect(
        f"{title}, change for some {subjects}",
        list(dict.fromkeys([*names, *singled])),
        placeholder="None",
        help="Choose them here, then give each its change. It comes on top of the change everywhere.",
        **bound(desk, f"singled.{change}", singled, single_out),
    )
    columns = st.columns(3) if singled else []
    for position, name in enumerate(singled):
        with columns[position % len(columns)]:
            _percentage(desk, change, name, f"{title}: {for_markdown(name)} (%)")


def _percentage(desk: Desk, change: str, name: str, title: str) -> None:
    def edit(scenario: Scenario, points: float) -> Scenario:
        return _with_factors(scenario, change, _factors(scenario, change) | {name: tidy(1 + points / 100)})

    shown = round(100 * (_factors(desk.scenario, change)[name] - 1), 8)
    about = "10 is a tenth more than the case states, and -10 a tenth less."
    binding = bound(desk, f"changes.{change}.{name}", shown, edit)
    st.number_input(title, min_value=-100.0, step=5.0, format="%.10g", help=about, **binding)


def _factors(scenario: Scenario, change: str) -> dict[str, float]:
    factor = getattr(scenario.changes, change)
    return {EVERYTHING: 1.0, **factor} if isinstance(factor, Mapping) else {EVERYTHING: factor}


def _with_factors(scenario: Scenario, change: str, factors: dict[str, float]) -> Scenario:
    stated = {name: factor for name, factor in factors.items() if name != EVERYTHING or factor != 1}
    factor = factors[EVERYTHING] if len(factors) == 1 else stated
    return replace(scenario, changes=replace(scenario.changes, **{change: factor}))
