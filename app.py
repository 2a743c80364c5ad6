"""The dashboard's first page. Start it with `sscnd app` or `streamlit run app.py`."""

import streamlit as st

from sscnd.report import decisions_sentence, for_markdown
from sscnd.ui import indicator_cards, open_page, page_link
from sscnd.ui.data import case_sentence
from sscnd.ui.frame import mark_out_of_date
from sscnd.ui.provisional import mark_provisional
from sscnd.ui.start import load_sample_button, solve_button

QUESTIONS = {
    "Today": "What do we pay today, and does the model match the books?",
    "Suggest": "Where should a new warehouse go?",
    "Compare": "What does sustainability cost, against the cheapest network?",
    "Pareto": "What is the most we can gain for a given extra cost?",
    "Weights": "Does the answer hang on the weights?",
    "Scenario": "What if a plant must close, or demand grows?",
    "Roadmap": "What do we do in which year, to meet a carbon target?",
    "Hedge": "Which network holds if the forecast is wrong?",
    "Explain": "Why this site, and what if we lose it?",
}

desk = open_page("Sustainable supply chain network design")
st.write(
    "Choose which plants and distributors to run, on which energy, and how goods flow from suppliers to customers.  \n"
    "Weigh cost against carbon, waste and jobs, and see how close to the best possible each answer is."
)

data, solve, network = st.columns(3, border=True)
with data:
    st.subheader("1 · Load a case", anchor=False)
    if desk.case_id:
        st.write(f"**{for_markdown(desk.case_info.name)}** has {case_sentence(desk.case)}.")
    else:
        st.write("Try the synthetic sample, or bring your own supplier, plant and customer sheets.")
    load_sample_button(desk, primary=not desk.case_id)
    page_link("Data", "Upload your sheets")
with solve:
    st.subheader("2 · Solve it", anchor=False)
    st.write("The search runs in the background. You can stop it at any time and keep the best network so far.")
    if desk.case_id:
        solve_button(desk, "Solve now", then="Network", primary=not desk.design_id)
        page_link("Solve", "Set the weights first")
with network:
    st.subheader("3 · Take it away", anchor=False)
    if desk.design_id:
        st.write(for_markdown(decisions_sentence(desk.design)))
        page_link("Network", "See the network")
        page_link("Export", "Export it")
    else:
        st.write("See the network on a map, then export it as an Excel workbook or a report for your manager.")

if desk.design_id:
    mark_out_of_date(desk)
    mark_provisional([desk.design])
    indicator_cards(desk.design)

st.subheader("Then ask", anchor=False)
with st.container(gap="xsmall"):
    for page, question in QUESTIONS.items():
        page_link(page, question)
