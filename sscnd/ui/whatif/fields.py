"""Widgets that each show one value of the tab's scenario, and write it back."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from sscnd.errors import ScenarioError
from sscnd.model import Scenario
from sscnd.ui.desk import Desk

SHOWN_DIGITS = 12  # enough for any figure typed, and too few to show the rounding of a change of unit


def bound(desk: Desk, key: str, value: Any, edit: Callable[[Scenario, Any], Scenario]) -> dict[str, Any]:
    """The arguments for a widget that shows `value`, and passes what the planner enters to `edit`."""
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value

    def changed() -> None:
        try:
            desk.use_scenario(edit(desk.scenario, st.session_state[key]))
        except ScenarioError as error:
            desk.notices.append(str(error))

    return {"key": key, "on_change": changed}


def tidy(number: float) -> float:
    return float(f"{number:.{SHOWN_DIGITS}g}")


def number_field(
    desk: Desk, path: str, label: str, about: str, *, blank: str = "No limit", size: float = 1.0, whole: bool = False
) -> None:
    """An optional number, such as "rules.max_carbon". One of what the planner types is `size` in the scenario."""
    section, name = path.split(".")
    stated = desk.scenario.to_dict().get(section, {}).get(name)

    def edit(scenario: Scenario, typed: float | None) -> Scenario:
        return scenario.with_value(path, None if typed is None else tidy(typed * size))

    shown = stated if stated is None or whole else tidy(stated / size)
    kind: dict[str, Any] = (
        {"min_value": 0} if whole else {"min_value": 0.0, "step": 1.0, "format": f"%.{SHOWN_DIGITS}g"}
    )
    st.number_input(label, value=None, placeholder=blank, help=about, **kind, **bound(desk, path, shown, edit))


def switch_field(desk: Desk, rule: str, label: str, about: str) -> None:
    def edit(scenario: Scenario, on: bool) -> Scenario:
        return scenario.with_value(f"rules.{rule}", on)

    st.toggle(label, help=about, **bound(desk, f"rules.{rule}", getattr(desk.scenario.rules, rule), edit))
