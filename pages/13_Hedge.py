"""One network for several futures."""

from sscnd.ui import open_page
from sscnd.ui.stacks import futures_form, stack_view, stages_table

desk = open_page("Hedge", "One network that holds when the forecast is wrong.", needs="case")
with stack_view(desk, "hedge", "Futures"):
    futures_form(desk)
    stages_table(desk, "futures")
