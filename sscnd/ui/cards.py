"""The eight indicators as cards."""

import streamlit as st

from sscnd.model import Design
from sscnd.model.indicators import INDICATORS
from sscnd.report import amount, for_html, in_unit, label, unit, verdict
from sscnd.report.labels import MEANINGS, counted_in
from sscnd.report.numbers import judged_change
from sscnd.report.palette import INDICATOR_COLOURS, VERDICT_COLOURS
from sscnd.report.tables import NO_DATA, is_measured

NO_CURRENCY = "The case names no currency. To show one, set currency under Data > Edit tables > Settings."


def indicator_cards(design: Design, against: Design | None = None) -> None:
    """A card for each indicator, with its change from the design `against`."""
    st.html(f'<div class="cards"><div>{"".join(_card(name, design, against) for name in INDICATORS)}</div></div>')


def _card(name: str, design: Design, against: Design | None) -> str:
    value, shown_in = design.indicators[name], unit(name, design.currency)
    about = f"{in_unit(name, value):,.2f} {shown_in}".strip() + f". {MEANINGS[name]}"
    if name != "jobs":
        about += " For one planning period: the time that the case's demand covers, usually a year."
    if name == "cost" and not design.currency:
        about += f" {NO_CURRENCY}"
    figure = for_html(amount(name, value, design.currency).removesuffix(shown_in).strip())
    note = ""
    if not is_measured(design, name):
        figure, shown_in, about = "–", NO_DATA, "The case has no figures for this, so it takes no part in the score."
    elif against:
        before = against.indicators[name]
        judged = verdict(name, before, value)
        words = judged_change(name, before, value)
        note = f'<em style="color:{VERDICT_COLOURS[judged]}">{for_html(words)}</em>'
    return (
        f'<div class="card" data-indicator="{name}" title="{for_html(about)}" '
        f'style="border-top-color:{INDICATOR_COLOURS[name]}"><span>{label(name)}</span>'
        f"<b>{figure}</b> <small>{for_html(shown_in or counted_in(name))}</small>{note}</div>"
    )
