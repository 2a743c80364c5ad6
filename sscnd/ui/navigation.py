"""The pages, and the ways from one to another."""

from typing import NamedTuple, NoReturn

import streamlit as st

from sscnd.ui.desk import QUESTION, Desk, current_desk


class Page(NamedTuple):
    script: str
    icon: str
    section: str = ""


# A script's name, less its number, is the page's address. Addresses never change.
PAGES = {
    "Home": Page("app.py", "home"),
    "Data": Page("pages/1_Data.py", "table", "Design"),
    "Today": Page("pages/10_Today.py", "local_shipping"),
    "Suggest": Page("pages/11_Suggest.py", "add_location_alt"),
    "Scenario": Page("pages/2_Scenario.py", "rule"),
    "Solve": Page("pages/3_Solve.py", "play_circle"),
    "Network": Page("pages/4_Network.py", "hub"),
    "Compare": Page("pages/5_Compare.py", "compare_arrows", "Trade-offs"),
    "Pareto": Page("pages/6_Pareto.py", "show_chart"),
    "Weights": Page("pages/7_Weights.py", "balance"),
    "Roadmap": Page("pages/12_Roadmap.py", "timeline"),
    "Hedge": Page("pages/13_Hedge.py", "shield"),
    "Explain": Page("pages/8_Explain.py", "lightbulb", "Make the case"),
    "Export": Page("pages/9_Export.py", "download"),
}


def page_link(name: str, label: str = "") -> None:
    """A link that carries the tab's case, scenario and design, also into a new tab."""
    _link(name, label or name, current_desk().link().to_query())


def question_link(question: str) -> None:
    """A link that opens one of the case's questions."""
    query = current_desk().link().to_query() | {QUESTION: question}
    st.page_link(PAGES["Data"].script, label="Answer", query_params=query)


def menu(desk: Desk) -> None:
    query = desk.link().to_query()
    with st.container(key="menu"):
        for name, page in PAGES.items():
            if page.section:
                st.html(f'<div class="menu-section">{page.section}</div>')
            _link(name, name, query)


def go_to(name: str) -> NoReturn:
    st.switch_page(PAGES[name].script, query_params=current_desk().link().to_query())


def open_design(desk: Desk, design_id: int) -> NoReturn:
    desk.use_design(design_id)
    go_to("Network")


def _link(name: str, label: str, query: dict[str, str]) -> None:
    page = PAGES[name]
    st.page_link(page.script, label=label, icon=f":material/{page.icon}:", query_params=query)
