"""Reading uploaded files. Nothing is stored until the planner accepts what was read."""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from sscnd.case import Case, CaseError, SheetReading, inspect_uploads, read_uploads, template_bytes
from sscnd.report import for_markdown
from sscnd.ui.data.mapping import mapping_panel
from sscnd.ui.data.overview import case_overview, case_sentence, show_problems
from sscnd.ui.desk import Desk
from sscnd.ui.messages import errors_as_messages


@dataclass
class Reading:
    """One attempt to read the uploaded files, kept so that a rerun does not read them again."""

    file_ids: list[str]
    mapping: dict[str, Any]
    result: Case | CaseError
    sheets: list[SheetReading] = field(default_factory=list)


def upload_panel(desk: Desk) -> bool:
    """The uploader and what it has read. True while files wait to be accepted or discarded."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        files = st.file_uploader(
            "Upload a case",
            accept_multiple_files=True,
            key=f"upload_{st.session_state.get('uploads_done', 0)}",
            help="Excel (xlsx, xls), OpenDocument (ods), CSV, TSV, text or zip. Drop all of a case's files here.",
        )
        st.download_button(
            "Template",
            template_bytes,
            "sscnd-template.xlsx",
            icon=":material/download:",
            on_click="ignore",
            help="A workbook to fill in, with every table, notes on each column, and example rows.",
        )
    if not files:
        st.session_state.pop("reading", None)
        return False

    mapping = desk.workspace.mappings.load() | st.session_state.setdefault("mapped_by_hand", {})
    newest = list({file.name: file for file in files}.values())
    if len(newest) < len(files):
        st.caption("Where a file was uploaded more than once, its latest copy is used.")
    reading = _read(newest, mapping)
    result = reading.result
    if isinstance(result, CaseError):
        show_problems(
            result,
            "Nothing has been changed. Mend the files and upload them again, or map their sheets and columns below.",
        )
        _discard_button()
    else:
        check = "Check them below" + (", and what was assumed or ignored" if result.notes else "")
        st.success(f"Read {case_sentence(result)}. {check}.", icon=":material/check_circle:")
        _accept_buttons(desk, result)
    mapping_panel(reading.sheets, mapping, st.session_state["mapped_by_hand"], expanded=isinstance(result, CaseError))
    if isinstance(result, Case):
        case_overview(result, key="upload_map")
    return True


def _read(files: list[Any], mapping: dict[str, Any]) -> Reading:
    file_ids = [file.file_id for file in files]
    last = st.session_state.get("reading")
    if last is None or (last.file_ids, last.mapping) != (file_ids, mapping):
        uploads = [(file.name, file.getvalue()) for file in files]
        with st.spinner("Reading the files"):
            result: Case | CaseError
            try:
                result = read_uploads(uploads, mapping)
            except CaseError as error:
                result = error
            st.session_state["reading"] = Reading(file_ids, mapping, result, inspect_uploads(uploads, mapping))
    return st.session_state["reading"]


def _accept_buttons(desk: Desk, case: Case) -> None:
    cases = desk.workspace.cases
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input("Name of the case", case.name, width=280, help="What the pages and exports call it.")
        add = st.button("Use as a new case", type="primary", help="Store this as a case of its own, and turn to it.")
        update = desk.case_id and st.button(
            "Replace the current case's data",
            help=f"**{for_markdown(desk.case_info.name)}** keeps its name and scenarios. "
            "Its designs stay too, marked as out of date.",
        )
        _discard_button()
    if add or update:
        with errors_as_messages():
            if mapped := st.session_state["mapped_by_hand"]:
                mapping = desk.workspace.mappings.load() | mapped
                desk.workspace.mappings.save({sheet: choices for sheet, choices in mapping.items() if choices})
            desk.use_case((cases.add(case, name) if add else cases.update(desk.case_id, case)).id)
            _clear()
            st.rerun()


def _discard_button() -> None:
    st.button("Discard the files", on_click=_clear, help="Forget this upload, and go back to the current case.")


def _clear() -> None:
    st.session_state["uploads_done"] = st.session_state.get("uploads_done", 0) + 1
    st.session_state["mapped_by_hand"] = {}
