"""What was read from a case's files, what was assumed, and what is wrong."""

import pandas as pd
import streamlit as st

from sscnd.case import TIERS, Case, CaseError
from sscnd.report import for_markdown
from sscnd.report.sentences import counted
from sscnd.ui.cards import NO_CURRENCY
from sscnd.ui.charts import table
from sscnd.ui.maps import network_map
from sscnd.ui.messages import bullets

LINES_BEFORE_SCROLLING = 6


def case_sentence(case: Case) -> str:
    counts = [counted(number, tier) for tier in TIERS if (number := getattr(case, f"{tier}s")["name"].nunique())]
    return f"{', '.join(counts[:-1])} and {counts[-1]}"


def case_overview(case: Case, key: str) -> None:
    if case.warnings:
        with _list_box(len(case.warnings)):
            st.warning(f"**Check these**\n\n{bullets(case.warnings)}", icon=":material/warning:")
    facts, places = st.columns([2, 3], gap="medium")
    with facts:
        table(_tables_read(case))
        demand = case.customers.groupby("product", sort=False, as_index=False)["demand"].sum()
        table(demand.replace({"product": {"": "All"}}).set_axis(["Product", "Demand (units)"], axis=1))
        if not case.settings.currency:
            st.caption(NO_CURRENCY)
    with places:
        network_map(case, key=key, height=480)
    if case.notes:
        st.subheader("Assumed or ignored", anchor=False)
        with _list_box(len(case.notes)):
            st.markdown(bullets(case.notes))


def show_problems(error: CaseError, outcome: str) -> None:
    """Every problem, with its place and its fix. `outcome` says what became of the planner's work."""
    st.error(f"**{counted(len(error.problems), 'problem')} to mend.** {outcome}", icon=":material/error:")
    with _list_box(len(error.problems)):
        st.markdown(
            "\n".join(
                f"- {f'**{for_markdown(problem.place)}**: ' if problem.place else ''}"
                f"{for_markdown(problem.message)} {for_markdown(problem.fix)}"
                for problem in error.problems
            )
        )


def _list_box(lines: int) -> st.delta_generator.DeltaGenerator:
    return st.container(height=260 if lines > LINES_BEFORE_SCROLLING else "content")


def _tables_read(case: Case) -> pd.DataFrame:
    rows = []
    for name, frame in case.tables.items():
        if len(frame) and name != "settings":
            holds = counted(frame["name"].nunique(), name[:-1]) if name[:-1] in TIERS else ""
            if "status" in frame:
                holds += f", {frame.loc[frame['status'] == 'existing', 'name'].nunique():,} existing"
            rows.append((name.capitalize(), len(frame), holds))
    return pd.DataFrame(rows, columns=["Table", "Rows", "Holds"])
