"""What to do in which year."""

import streamlit as st

from sscnd.ui import open_page
from sscnd.ui.stacks import has_run, periods_form, stack_view, stages_table

desk = open_page(
    "Roadmap", "What to open, close and switch in which year, to meet a carbon target while you grow.", needs="case"
)
with st.expander("Years and target", expanded=not has_run(desk, "roadmap")):
    periods_form(desk)
    stages_table(desk, "periods")
stack_view(desk, "roadmap")
