"""Explanations as sentences and tables. Their charts are in `figures`, which loads Plotly."""

from sscnd.report.whatif.export import explanation_tables
from sscnd.report.whatif.sentences import findings
from sscnd.report.whatif.tables import scenario_differences, study_tables

__all__ = ["explanation_tables", "findings", "scenario_differences", "study_tables"]
