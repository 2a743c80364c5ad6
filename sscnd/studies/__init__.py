"""Studies: many solves of one case, set side by side."""

from sscnd.studies.study import Point, Study

__all__ = ["Point", "Study"]
