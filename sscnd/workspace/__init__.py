"""The dashboard's memory: cases, scenarios, runs and designs in SQLite, and the workers that run in the background."""

from sscnd.workspace.database import NotFoundError, WorkspaceError
from sscnd.workspace.records import CaseInfo, DesignInfo, Run, StoredStudy
from sscnd.workspace.store import Workspace, default_home

__all__ = [
    "CaseInfo",
    "DesignInfo",
    "NotFoundError",
    "Run",
    "StoredStudy",
    "Workspace",
    "WorkspaceError",
    "default_home",
]
