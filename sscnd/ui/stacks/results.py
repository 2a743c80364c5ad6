"""A roadmap or a hedge on its page: the verdict, the charts, the map of any period or future, and the exports."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from sscnd.report import file_name, for_markdown
from sscnd.report.stacks.exports import stack_report, write_stack
from sscnd.report.stacks.figures import stack_charts
from sscnd.report.stacks.tables import by_year, stack_tables
from sscnd.report.stacks.words import headline, sureness
from sscnd.ui.charts import chart, table
from sscnd.ui.desk import Desk
from sscnd.ui.fragments import fragment
from sscnd.ui.navigation import open_design
from sscnd.ui.provisional import mark_provisional
from sscnd.ui.runs import current_run, run_panel
from sscnd.ui.tradeoffs.picking import figures_of, map_of, workbook_button
from sscnd.ui.tradeoffs.studies import earlier_runs, mark_other_scenario
from sscnd.workspace import Run, StoredStudy


@contextmanager
def stack_view(desk: Desk, kind: str, form_title: str) -> Iterator[None]:
    """Around the form, which folds away above a result. A failure stands above it, or a long table would hide that."""
    run = current_run(desk, kind, kind)
    has_failed, top = run is not None and run.state == "failed", st.container()
    with st.expander(form_title, expanded=has_failed or not run):
        yield
    if run:
        with top if has_failed else st.container():
            mark_other_scenario(desk, run)
            run_panel(desk, run, lambda run: _show(desk, run))
        earlier_runs(desk, run)


def _show(desk: Desk, run: Run) -> None:
    stored = desk.load_study(run.id)
    if stored and stored.design_ids and not run.active:
        _finished(desk, run, stored)
    elif run.active:
        has_plans = stored and stored.study.summary
        st.caption(f"So far: {sureness(stored.study)}" if stored and has_plans else "Looking for a first design.")


def _finished(desk: Desk, run: Run, stored: StoredStudy) -> None:
    study = stored.study
    mark_provisional(study.designs.values())
    lead, *others, proof = map(for_markdown, headline(study))
    st.markdown("  \n".join([f"**{lead}**", *others, f":gray[{proof}]"]))
    _exports(desk, run, stored)
    (title, widest), *charts = stack_charts(study).items()
    first, *tables = stack_tables(study)
    if study.kind == "hedge":
        table(first.frame)
    st.subheader(title, anchor=False)
    chart(widest, key=title)
    for column, (title, figure) in zip(st.columns(len(charts)) if charts else (), charts, strict=True):
        with column:
            st.subheader(title, anchor=False)
            chart(figure, key=title)
    _one_stage(desk, run.id, stored)
    for shown in [first] * (study.kind != "hedge") + tables:
        st.subheader(shown.title, anchor=False)
        table(shown.frame)


def _exports(desk: Desk, run: Run, stored: StoredStudy) -> None:
    study, name = stored.study, f"{run.case_name} - run {run.id} - {run.label}"
    case = desk.case_of(next(iter(stored.design_ids.values())))
    with st.container(horizontal=True):
        about = f"The {study.kind}'s tables and charts, with the sites and flows of each of its designs."
        workbook_button(
            "Download the workbook",
            name,
            lambda target: write_stack(case, run.scenario, study, target),
            f"stack_{run.id}",
            about,
        )
        st.download_button(
            "Download the report",
            lambda: stack_report(case, run.scenario, study),
            file_name(name, "html"),
            "text/html",
            icon=":material/download:",
            on_click="ignore",
            help="One HTML file that opens in any browser, also offline.",
        )


@fragment
def _one_stage(desk: Desk, run_id: int, stored: StoredStudy) -> None:
    study, key = stored.study, f"stage_{run_id}"
    picker, action = st.columns([3, 1], vertical_alignment="bottom")
    if study.kind == "hedge":
        name = picker.selectbox(
            "Future", study.designs, key=key, help="The same sites, with this future's flows.", width=360
        )
    else:
        periods = by_year(study).set_index("year")["period"]
        years, about = periods.index.tolist(), "Openings and closures are those at the start of the year's period."
        name = periods[picker.slider("Year", years[0], years[-1], key=key, help=about) if years[1:] else years[0]]
    if action.button(
        f"Open {for_markdown(name)}", icon=":material/hub:", help="See it on the Network page, like any design."
    ):
        open_design(desk, stored.design_ids[name])
    figures_of(study.designs[name])
    map_of(desk, stored.design_ids[name], "stage_map")
