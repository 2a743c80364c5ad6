"""Renaming, downloading and deleting a case."""

from functools import partial

import streamlit as st

from sscnd.case import workbook_bytes
from sscnd.report import file_name, for_markdown
from sscnd.report.sentences import counted
from sscnd.ui.desk import Desk
from sscnd.ui.messages import errors_as_messages


def manage_case(desk: Desk) -> None:
    cases, info = desk.workspace.cases, desk.case_info
    with st.form("rename_case", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input("Name of the case", info.name, width=320, help="What the pages and exports call it.")
        rename = st.form_submit_button("Rename", help="Give the case this name. Its designs stay up to date.")
    if rename:
        with errors_as_messages():
            cases.rename(info.id, name)
            st.rerun()
    with st.container(horizontal=True):
        st.download_button(
            "Download the case",
            partial(workbook_bytes, desk.case),
            file_name(info.name, "xlsx"),
            icon=":material/download:",
            on_click="ignore",
            help="Its tables as they stand, in one workbook that you can edit and upload again.",
        )
        with st.popover("Delete the case", icon=":material/delete:", help="Remove it from the workspace."):
            runs = counted(len(desk.workspace.runs.all(info.id)), "run")
            st.write(f"Delete **{for_markdown(info.name)}** with its scenarios and {runs}? This cannot be undone.")
            if st.button("Delete for good", type="primary", key=f"delete_{info.id}", help="There is no way back."):
                with errors_as_messages():
                    cases.delete(info.id)
                    desk.use_case(0)
                    st.rerun()
