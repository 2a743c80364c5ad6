"""The parts of the Suggest page."""

from sscnd.ui.siting.asking import suggest_form
from sscnd.ui.siting.showing import suggestion_view

__all__ = ["suggest_form", "suggestion_view"]
