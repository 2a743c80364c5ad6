"""One-file HTML reports that open offline and print on A4."""

from sscnd.report.html.comparison import comparison_report
from sscnd.report.html.design import design_report

__all__ = ["comparison_report", "design_report"]
