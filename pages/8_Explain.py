"""Questions about the selected design."""

import streamlit as st

from sscnd.ui import open_page
from sscnd.ui.design.summary import show_warnings
from sscnd.ui.whatif import baseline_panel
from sscnd.ui.whatif.explain import bottleneck_view, serving_view, stress_view, why_view

VIEWS = {
    "Why this site?": why_view,
    "Cost to serve": serving_view,
    "Bottlenecks": bottleneck_view,
    "Stress test": stress_view,
    "Against today": baseline_panel,
}

desk = open_page("Explain", "Ask why the design is as it is. The answers also go into its workbook.", needs="design")

with st.container():
    show_warnings(desk.design)

for tab, view in zip(st.tabs(list(VIEWS), key="explain_tab", on_change="rerun"), VIEWS.values(), strict=True):
    if tab.open:
        with tab:
            view(desk)
