"""Reading a case from files or uploads."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from sscnd.case.build import build_case
from sscnd.case.case import Case
from sscnd.case.files import Upload, load_paths, open_uploads
from sscnd.case.problems import Findings
from sscnd.case.sheets.drafts import SheetReading, make_drafts
from sscnd.case.sheets.recognise import HandMapping


def read_case(path: str | PathLike[str] | Iterable[str | PathLike[str]], mapping: HandMapping | None = None) -> Case:
    """Read a workbook, a zip, a folder, or several files. Raises `CaseError` with every problem found.

    `mapping` says by hand what sheets and columns are, where "" ignores one:
    `{"plan.xlsx:Sites": {"table": "plants", "columns": {"Rent": "fixed_cost", "Floor": ""}}}`.
    """
    paths = [Path(path)] if isinstance(path, str | PathLike) else [Path(each) for each in path]
    uploads = load_paths(paths)
    whole = paths[0].resolve() if len(paths) == 1 else paths[0].resolve().parent if paths else Path()
    return read_uploads(uploads, mapping, whole.name if whole.is_dir() else whole.stem)


def read_uploads(uploads: Iterable[Upload], mapping: HandMapping | None = None, name: str = "") -> Case:
    """As `read_case`, for files in memory: pairs of a file name and its bytes."""
    uploads, findings = list(uploads), Findings()
    drafts, _ = make_drafts(open_uploads(uploads, findings), mapping or {}, findings)
    return build_case(drafts, findings, name or (Path(uploads[0][0]).stem if len(uploads) == 1 else "Uploaded case"))


def inspect_uploads(uploads: Iterable[Upload], mapping: HandMapping | None = None) -> list[SheetReading]:
    """How each sheet and header is understood, whether or not the case as a whole can be read."""
    findings = Findings()
    return make_drafts(open_uploads(uploads, findings), mapping or {}, findings)[1]
