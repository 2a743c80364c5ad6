"""Upload a case, see what was read, and edit it."""

import streamlit as st

from sscnd.ui import open_page
from sscnd.ui.data import case_overview, manage_case, table_editor, upload_panel
from sscnd.ui.navigation import page_link
from sscnd.ui.start import load_sample_button

desk = open_page("Data", "Your suppliers, plants, distributors and customers: one workbook, or a file for each table.")

if upload_panel(desk):
    st.stop()

if not desk.case_id:
    with st.container(border=True):
        st.subheader("What you need", anchor=False)
        st.markdown(
            "- **Plants**: a name and a city for each, with capacity, costs, energy and jobs where you know them.\n"
            "- **Customers**: a name, a city and the demand.\n"
            "- **Suppliers** and **distributors**, if your network has them.\n\n"
            "Upload the sheets as you keep them, in English or Chinese. The template shows every table and column."
        )
        load_sample_button(desk, primary=False)
    st.stop()

if not desk.design_id:
    page_link("Solve", "Next: solve this case")

overview, edit, manage = st.tabs(["What was read", "Edit tables", "Manage"], key="data_tab", on_change="rerun")
if overview.open:
    with overview:
        case_overview(desk.case, key="sites_map")
if edit.open:
    with edit:
        table_editor(desk)
if manage.open:
    with manage:
        manage_case(desk)
