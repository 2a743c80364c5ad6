"""The parts of the Scenario, Today and Explain pages, and those that the Network and Export pages borrow."""

from sscnd.ui.whatif.answers import explanation_tables
from sscnd.ui.whatif.site_actions import site_actions
from sscnd.ui.whatif.today import baseline_panel

__all__ = ["baseline_panel", "explanation_tables", "site_actions"]
