"""Whether the answer hangs on the weights, or on a rule."""

from sscnd.ui import open_page
from sscnd.ui.tradeoffs import explorer_view, show_views, sweep_view

VIEWS = {"Explorer": explorer_view, "Sweep a weight, rule or change": sweep_view}

desk = open_page("Weights", "Does the answer hang on the weights?", needs="case")
show_views(desk, "weights_tab", VIEWS)
