"""The editable table of a scenario's periods or futures, and the button that runs them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from sscnd.model import Scenario
from sscnd.report import for_markdown
from sscnd.report.labels import label
from sscnd.report.numbers import amount, percent
from sscnd.studies.swept import PER_CENT, Measure, measure_of
from sscnd.ui.controls import solver_settings
from sscnd.ui.desk import Desk
from sscnd.ui.messages import errors_as_messages
from sscnd.ui.navigation import page_link
from sscnd.ui.runs import launch
from sscnd.ui.weights import weights_title

SECONDS = 30
_WRITTEN = "stages_written"


class _Cell(NamedTuple):
    title: str
    section: str  # "changes", "rules", or "" for the stage's own
    measure: Measure = Measure()


_CHANGES = {
    name: _Cell(title, section, measure_of(f"{section}.{name}"))
    for section, name, title in (
        ("changes", "demand", "Demand (+%)"),
        ("changes", "energy_price", "Energy (+%)"),
        ("changes", "freight_cost", "Freight (+%)"),
        ("changes", "unit_cost", "Unit cost (+%)"),
        ("rules", "carbon_price", "Price of a t CO₂"),
        ("rules", "max_carbon", "Cap (t CO₂)"),
    )
}
_CELLS = {
    "periods": {"years": _Cell("Years", ""), **_CHANGES, "max_investment": _Cell("Investment limit", "")},
    "futures": {"probability": _Cell("Probability (%)", "", PER_CENT), **_CHANGES},
}
_STUDIES = {"periods": ("roadmap", "Plan the roadmap"), "futures": ("hedge", "Find the hedge")}


def use_stages(desk: Desk, scenario: Scenario) -> None:
    """Write the table anew."""
    desk.use_scenario(scenario)
    st.session_state[_WRITTEN] = st.session_state.get(_WRITTEN, 0) + 1
    st.rerun()


def _part(stage: Mapping[str, Any], cell: _Cell) -> Mapping[str, Any]:
    return stage.get(cell.section, {}) if cell.section else stage


def _row(stage: Mapping[str, Any], cells: Mapping[str, _Cell]) -> dict[str, Any]:
    """What the cells cannot hold, such as a change by name, is only named."""
    row: dict[str, Any] = {"Name": stage["name"]}
    for name, cell in cells.items():
        value = _part(stage, cell).get(name)
        row[cell.title] = cell.measure.shown(value) if isinstance(value, int | float) else None
    further = [
        f"{label(name)} of {', '.join(value)}" if isinstance(value, Mapping) else label(name)
        for section in ("changes", "rules")
        for name, value in stage.get(section, {}).items()
        if name not in cells or isinstance(value, Mapping)
    ]
    return row | {"Also": "; ".join(further)}


def _edited(stage: Mapping[str, Any], row: Mapping[Any, Any], cells: Mapping[str, _Cell]) -> dict[str, Any]:
    shown = _row({"name": "", **stage}, cells)
    edited: dict[str, Any] = {**stage, "name": "" if pd.isna(row["Name"]) else row["Name"]}
    edited |= {section: dict(stage.get(section, {})) for section in ("changes", "rules")}
    for name, cell in cells.items():
        typed, part = (
            None if pd.isna(row[cell.title]) else row[cell.title],
            edited[cell.section] if cell.section else edited,
        )
        if typed == shown[cell.title]:
            continue
        if typed is None:
            del part[name]
        else:
            value = cell.measure.stored(typed)
            part[name] = {**part[name], "all": value} if isinstance(part.get(name), Mapping) else value
    return edited


def stages_table(desk: Desk, section: str) -> None:
    """`section` is "periods" or "futures". A grid keeps its edits against the rows that it was first given."""
    key, cells = f"{section}_{desk.case_id}_{desk.revision}_{st.session_state.get(_WRITTEN, 0)}", _CELLS[section]
    if key not in st.session_state:
        st.session_state[f"{key}_first"] = desk.scenario.to_dict().get(section, [])
    if not (stages := st.session_state[f"{key}_first"]):
        return
    frame = pd.DataFrame([_row(stage, cells) for stage in stages]).astype(
        dict.fromkeys((c.title for c in cells.values()), float)
    )
    formats: dict[str, Any] = {cell.title: st.column_config.NumberColumn(format="%,.8g") for cell in cells.values()}
    formats["Also"] = st.column_config.TextColumn(disabled=True) if frame["Also"].any() else None
    formats["Name"] = st.column_config.TextColumn(pinned=True)
    actions = st.container()  # above the table, which can be longer than the window
    rows = st.data_editor(frame, key=key, num_rows="dynamic", hide_index=True, column_config=formats, placeholder="")
    with actions, errors_as_messages():
        edited = [
            _edited(stages[at] if at in frame.index else {}, row, cells)
            for at, row in zip(rows.index, rows.to_dict("records"), strict=True)
        ]
        desk.use_scenario(replace(desk.scenario, **{section: edited}))  # type: ignore[arg-type]
        _run_row(desk, section)


def _run_row(desk: Desk, section: str) -> None:
    scenario, (kind, title) = desk.scenario, _STUDIES[section]
    actions, folded = st.columns([3, 1], vertical_alignment="top")
    with folded:
        options = solver_settings(kind, SECONDS, methods=("evolve", "exact"))
    with actions.container(horizontal=True, vertical_alignment="center"):
        about = "Search under the scenario's weights and rules, in the background."
        if st.button(title, icon=":material/play_arrow:", type="primary", help=about):
            launch(desk, kind, options, start=[desk.design_id] if desk.design_id else [])
            st.rerun()
        page_link("Solve", for_markdown(weights_title(scenario.weights)))
        if section == "periods":
            budget = (
                "" if scenario.carbon_budget is None else f", carbon budget {amount('carbon', scenario.carbon_budget)}"
            )
            st.caption(f"Discount rate {percent(scenario.discount_rate)}{budget}", width="content")
        elif scenario.rules.shortage_cost is None:
            page_link("Scenario", "Every future must be served in full, unless unmet demand has a cost")
