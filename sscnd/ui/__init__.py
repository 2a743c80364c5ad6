"""The Streamlit parts that several pages share. A page starts with `desk = open_page(...)`."""

from sscnd.ui.cards import indicator_cards
from sscnd.ui.charts import chart, table
from sscnd.ui.controls import design_picker, solver_settings
from sscnd.ui.desk import Desk
from sscnd.ui.frame import open_page
from sscnd.ui.maps import network_map
from sscnd.ui.messages import errors_as_messages
from sscnd.ui.navigation import go_to, open_design, page_link
from sscnd.ui.runs import current_run, launch, run_panel
from sscnd.ui.weights import weight_sliders

__all__ = [
    "Desk",
    "chart",
    "current_run",
    "design_picker",
    "errors_as_messages",
    "go_to",
    "indicator_cards",
    "launch",
    "network_map",
    "open_design",
    "open_page",
    "page_link",
    "run_panel",
    "solver_settings",
    "table",
    "weight_sliders",
]
