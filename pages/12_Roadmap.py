"""What to do in which year."""

from sscnd.ui import open_page
from sscnd.ui.stacks import periods_form, stack_view, stages_table

desk = open_page(
    "Roadmap", "What to open, close and switch in which year, to meet a carbon target while you grow.", needs="case"
)
with stack_view(desk, "roadmap", "Years and target"):
    periods_form(desk)
    stages_table(desk, "periods")
