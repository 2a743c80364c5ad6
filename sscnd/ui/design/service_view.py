"""A design's service, against today's."""

import streamlit as st

from sscnd.report import for_markdown
from sscnd.report.figures import service_curves
from sscnd.report.service import service_sentence, service_table
from sscnd.ui.charts import chart, table
from sscnd.ui.desk import Desk
from sscnd.ui.yardsticks import yardsticks_of


def service_view(desk: Desk) -> None:
    design, today = desk.design, yardsticks_of(desk, desk.design_id).baseline
    st.markdown(for_markdown(service_sentence(design, today)))
    if len(shares := service_table({"This design": design} | ({"Today": today} if today else {}))):
        curves, figures = st.columns([3, 2], gap="medium")
        with curves:
            chart(service_curves(design, today), key="service")
        with figures:
            table(shares, height="content")
