"""The case: its schema, and reading, checking, generating and writing it."""

from sscnd.case.build import make_case
from sscnd.case.case import Case, Settings
from sscnd.case.problems import CaseError, Problem
from sscnd.case.read import read_case
from sscnd.case.schema import LEGS, SETTINGS, TABLES, TIERS

__all__ = ["LEGS", "SETTINGS", "TABLES", "TIERS", "Case", "CaseError", "Problem", "Settings", "make_case", "read_case"]
