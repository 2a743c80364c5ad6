"""Where new sites should go, from the customers alone."""

from sscnd.studies.siting.study import suggest

__all__ = ["suggest"]
