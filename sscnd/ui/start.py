"""The two clicks from nothing to a design."""

import streamlit as st

from sscnd.case import sample_case
from sscnd.ui.desk import Desk
from sscnd.ui.messages import errors_as_messages
from sscnd.ui.navigation import go_to
from sscnd.ui.runs import launch


def load_sample_button(desk: Desk, primary: bool = True) -> None:
    about = "A synthetic maker of metal parts in China, with a network of its own today."
    if st.button("Load the sample", icon=":material/science:", type="primary" if primary else "secondary", help=about):
        with errors_as_messages():
            sample, cases = sample_case(), desk.workspace.cases
            loaded = [info for info in cases.all() if info.fingerprint == sample.fingerprint]
            desk.use_case((loaded[0] if loaded else cases.add(sample)).id)
            st.rerun()


def solve_button(desk: Desk, label: str, then: str = "", primary: bool = True) -> None:
    """Solve with the scenario as it stands, and go on to the page `then`."""
    about = "Search for the best network under the current scenario, in the background."
    if st.button(label, icon=":material/play_arrow:", type="primary" if primary else "secondary", help=about):
        with errors_as_messages():
            launch(desk, "solve")
            if then:
                go_to(then)
            st.rerun()
