"""The parts of the Data page."""

from sscnd.ui.data.editor import table_editor
from sscnd.ui.data.manage import manage_case
from sscnd.ui.data.overview import case_overview, case_sentence
from sscnd.ui.data.upload import upload_panel

__all__ = ["case_overview", "case_sentence", "manage_case", "table_editor", "upload_panel"]
