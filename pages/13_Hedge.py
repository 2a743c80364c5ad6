"""One network for several futures."""

import streamlit as st

from sscnd.ui import open_page
from sscnd.ui.stacks import futures_form, has_run, stack_view, stages_table

desk = open_page("Hedge", "One network that holds when the forecast is wrong.", needs="case")
with st.expander("Futures", expanded=not has_run(desk, "hedge")):
    futures_form(desk)
    stages_table(desk, "futures")
stack_view(desk, "hedge")
