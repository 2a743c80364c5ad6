"""The small forms that write a scenario's periods and futures."""

from dataclasses import replace
from datetime import date
from typing import Any

import streamlit as st

from sscnd.model.indicators import KG_PER_TONNE
from sscnd.model.stages import Future, Period
from sscnd.report import for_markdown
from sscnd.report.labels import with_unit
from sscnd.studies.stacks.drafting import RUNS_ON, USUAL_DISCOUNT, Outlook, large_sites, made_futures
from sscnd.studies.swept import PER_CENT
from sscnd.ui.desk import Desk
from sscnd.ui.messages import errors_as_messages
from sscnd.ui.stacks.stage_table import use_stages
from sscnd.ui.yardsticks import carbon_today

TRENDS = {
    "demand": "Growth",
    "energy_price": "Energy prices",
    "freight_cost": "Freight rates",
    "unit_cost": "Unit costs",
}
SHOCKS = {"demand": "Demand up and down", "energy": "Energy price shock"}


def fill_periods_form(desk: Desk, outlook: Outlook) -> None:
    figures = {"From": outlook.first_year, "By the year": outlook.by_year, "Years a period": outlook.step}
    trends = {f"{TRENDS[name]} (% a year)": PER_CENT.shown(rate) for name, rate in outlook.trends.items()}
    st.session_state.update({_key(desk, label): figure for label, figure in (figures | trends).items()})


def _key(desk: Desk, label: str) -> str:
    return f"stages_{label}_{desk.case_id}"


def _number(desk: Desk, label: str, span: tuple[Any, ...], about: str, width: int = 150, **options: Any) -> Any:
    common: dict[str, Any] = {"key": _key(desk, label), "persist_state": "session", "help": about}
    stated = dict(zip(("min_value", "max_value", "value", "step"), span, strict=False))
    return st.number_input(label, width=width, **stated, **common, **options)


def _priced(title: str, desk: Desk, per: str = "") -> str:
    return with_unit(title, for_markdown(f"{desk.case.settings.currency} {per}"))


def periods_form(desk: Desk) -> None:
    year = date.today().year
    with st.container(horizontal=True, vertical_alignment="bottom"):
        about = "Against the carbon of today's network, along a straight path. Blank: no target."
        cut = _number(desk, "Cut carbon by (%)", (0.0, 100.0, None, 5.0), about, placeholder="No target", format="%g")
        about = f"The last period starts then, and runs on for {RUNS_ON} years, so that a late investment can pay."
        by_year = _number(desk, "By the year", (1900, 2300, year + 5), about, 130)
        first = _number(
            desk, "From", (1900, 2300, year + 1), "The case's own figures are those of the year before.", 130
        )
        step = _number(desk, "Years a period", (1, 20, 2), "Sites change at the start of a period.", 140)
        about = "What a payment loses for each year that it is put off."
        discount = _number(desk, "Discount rate (%)", (0.0, 100.0, 100 * USUAL_DISCOUNT, 1.0), about, format="%g")
        about = "The most for opening and closing in any one period."
        limit = _number(
            desk, _priced("Investment limit", desk), (0.0, None, None), about, 190, placeholder="None", format="%.12g"
        )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        span, about = (-50.0, 100.0, 0.0, 1.0), "The change from each year to the next."
        trends = {
            name: _number(desk, f"{title} (% a year)", span, about, 180, format="%g") / 100
            for name, title in TRENDS.items()
        }
        about = "The most carbon over all the years together."
        budget = _number(desk, "Carbon budget (t)", (0.0, None, None), about, 160, placeholder="None", format="%.12g")
    outlook = Outlook(
        first_year=first, by_year=by_year, step=step, trends=trends, cut=cut and cut / 100, max_investment=limit
    )
    with st.container(horizontal=True), errors_as_messages():
        periods = None
        if st.button(
            "Write the periods",
            type="secondary" if desk.scenario.periods else "primary",
            help="Fill the table from these figures.",
        ):
            periods = outlook.periods(None if cut is None else carbon_today(desk))
        if desk.case.periods and st.button("Use the case's periods", help="One year each, with the case's own rows."):
            periods = tuple(Period(name=name, max_investment=limit) for name in desk.case.periods)
        if periods:
            timing = {"discount_rate": discount / 100, "carbon_budget": budget and budget * KG_PER_TONNE}
            use_stages(desk, replace(desk.scenario, periods=periods, **timing))


def futures_form(desk: Desk) -> None:
    case, saved = desk.case, desk.workspace.scenarios.all(desk.case_id)
    sites = list(dict.fromkeys([*case.plants["name"], *case.distributors["name"], *case.suppliers["name"]]))
    large = large_sites(case, desk.design if desk.design_id else None)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        about = "Demand moves by a fifth, and energy prices by half. Change any figure in the table."
        kinds = st.pills(
            "Shocks", SHOCKS, selection_mode="multi", default=list(SHOCKS), format_func=SHOCKS.__getitem__, help=about
        )
        about = "A future in which carbon has this price."
        price = _number(
            desk,
            _priced("Carbon price", desk, "a tonne"),
            (0.0, None, None),
            about,
            220,
            placeholder="None",
            format="%.12g",
        )
        others = {name: other for name, other in saved.items() if name != desk.scenario_name}
        about = "Each becomes a future, with its changes on top of this scenario's, and its rules in their place."
        taken = st.multiselect("Saved scenarios", others, help=about, width=300, placeholder="None") if others else []
    about = "A future for each, in which it can do nothing. The largest sites are offered first."
    lost = st.multiselect("Loss of", sites, large, key=f"lost_{desk.case_id}", help=about, placeholder="No site")
    with st.container(horizontal=True), errors_as_messages():
        futures = None
        if st.button(
            "Make the futures",
            type="secondary" if desk.scenario.futures else "primary",
            help="Fill the table from these choices.",
        ):
            futures = made_futures(kinds, lost, price and price / KG_PER_TONNE, {name: others[name] for name in taken})
        if case.periods and st.button("Use the case's futures", help="Its own rows by period, all as likely."):
            futures = tuple(Future(name=name, probability=1 / len(case.periods)) for name in case.periods)
        if futures:
            use_stages(desk, replace(desk.scenario, futures=futures))
