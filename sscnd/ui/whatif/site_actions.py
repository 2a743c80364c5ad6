"""What a planner can do with the site that was clicked on the map."""

import streamlit as st

from sscnd.studies.whatif.flip import site_runs
from sscnd.studies.whatif.site_rules import Force, Site, force, forced, site_spellings
from sscnd.ui.desk import Desk
from sscnd.ui.messages import errors_as_messages
from sscnd.ui.navigation import go_to
from sscnd.ui.runs import launch
from sscnd.ui.whatif.answers import ask_why

# The button, its help, and the word in the run's name.
ACTIONS: dict[Force | None, tuple[str, str, str]] = {
    "close": ("Close and re-solve", "Add the rule that this site must not run, and search on from here.", "closed"),
    "open": ("Open and re-solve", "Add the rule that this site must run, and search on from here.", "open"),
    None: ("Release and re-solve", "Drop the rule on this site, so that the search decides again.", "released"),
}


def site_actions(desk: Desk, tier: str, name: str) -> None:
    """Force a plant or distributor open or closed in the current scenario, or ask why it runs or does not."""
    site = (tier, name)
    runs = site_runs(desk.design, site)
    if site in site_spellings(desk.case):
        _rule_buttons(desk, site, runs)
    about = "See what forcing the opposite would do, without changing your scenario."
    if st.button("Why this one?" if runs else "Why not this site?", help=about, width="stretch"):
        with errors_as_messages():
            ask_why(desk, site, runs)
            go_to("Explain")


def _rule_buttons(desk: Desk, site: Site, runs: bool) -> None:
    held = forced(desk.case, desk.scenario, site)
    if held:
        st.caption(f"Your scenario forces it {ACTIONS[held][2]}.")
    if desk.scenario != desk.design.scenario:
        st.caption("Re-solving uses your current scenario, which differs from this design's.")
    opposite: Force = "close" if runs else "open"
    if held != opposite:
        _re_solve_button(desk, site, opposite)
    if held:
        _re_solve_button(desk, site, None)
    elif st.button(f"Keep it {'open' if runs else 'closed'}", help="Make this a rule for later runs.", width="stretch"):
        desk.use_scenario(force(desk.case, desk.scenario, site, "open" if runs else "close"))
        st.rerun()


def _re_solve_button(desk: Desk, site: Site, rule: Force | None) -> None:
    text, about, word = ACTIONS[rule]
    if st.button(text, help=about, type="primary" if rule else "secondary", width="stretch"):
        with errors_as_messages():
            desk.use_scenario(force(desk.case, desk.scenario, site, rule))
            launch(desk, "solve", start=[desk.design_id], label=f"{site[1]} {word}")
            st.rerun()
