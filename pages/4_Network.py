"""The selected design: its indicators, map, flows, breakdowns and decisions."""

import streamlit as st

from sscnd.report import for_markdown
from sscnd.ui import current_run, open_page, run_panel, show_tabs
from sscnd.ui.design import (
    assumptions,
    breakdowns,
    decision_tables,
    flow_view,
    map_view,
    selected_summary,
    service_view,
)
from sscnd.ui.whatif import baseline_panel

VIEWS = {
    "Map": map_view,
    "Against today": baseline_panel,
    "Decisions": decision_tables,
    "Flows": flow_view,
    "Service": service_view,
    "Cost and carbon": breakdowns,
    "Assumptions": assumptions,
}

desk = open_page("Network", needs="design")

# A solve from this tab that is still going, or that failed, must not pass for the design on show.
with st.container():
    run = current_run(desk, "solve")
    if run and (run.active or run.state == "failed"):
        run_panel(desk, run)
        outcome = "is under way, and its design will show here" if run.active else "gave no design"
        st.info(f"**{for_markdown(run.label)}** {outcome}. Below is an earlier one.", icon=":material/history:")
    selected_summary(desk)

show_tabs("network_tab", VIEWS, desk)
