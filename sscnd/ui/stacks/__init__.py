"""The parts of the Roadmap and Hedge pages."""

from sscnd.ui.stacks.forms import futures_form, periods_form
from sscnd.ui.stacks.results import stack_view
from sscnd.ui.stacks.stage_table import stages_table

__all__ = ["futures_form", "periods_form", "stack_view", "stages_table"]
