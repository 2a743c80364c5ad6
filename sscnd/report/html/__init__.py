"""One-file HTML reports that open offline and print on A4."""

from sscnd.report.html.design import design_report

__all__ = ["design_report"]
