"""Limits in per cent against today's network. A scenario holds the amounts that they come to."""

import streamlit as st

from sscnd.studies.swept import Measure
from sscnd.studies.whatif.today import has_today
from sscnd.ui.desk import Desk
from sscnd.ui.messages import errors_as_messages
from sscnd.ui.yardsticks import network_of_today


def against_today(desk: Desk) -> bool:
    """The switch, where the case has a network of today."""
    about = "-30 is 30% less than today's network has. The limit is kept as the amount that this comes to."
    return has_today(desk.case) and st.toggle(
        "In % against today", key="against_today", help=about, persist_state="session"
    )


def measure_against_today(desk: Desk, indicator: str) -> Measure | None:
    """None where today's figure is nothing, or cannot be had."""
    with errors_as_messages():
        if today := network_of_today(desk).design.indicators[indicator]:
            return Measure("%", today / 100, today)
    return None
