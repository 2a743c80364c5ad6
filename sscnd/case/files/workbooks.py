"""xlsx, ods and xls workbooks."""

import io
from zipfile import ZipFile

import numpy as np
import xlrd
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from sscnd.case.files.formats import Shown, tells_more
from sscnd.case.files.marks import Marks, ods_marks, xlsx_marks
from sscnd.case.files.sheet import Budget, Sheet, grid
from sscnd.case.problems import Findings


def read_zipped_workbook(file: str, data: bytes, archive: ZipFile, budget: Budget, findings: Findings) -> list[Sheet]:
    scan = xlsx_marks if "xl/workbook.xml" in archive.namelist() else ods_marks
    all_marks = scan(archive, budget)
    if archive.testzip():
        raise ValueError("a checksum is wrong")
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = []
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        marks, sheet = all_marks[about.name], book.get_sheet_by_name(about.name)
        cells = _with_faults(grid(sheet.to_python(skip_empty_area=False)), marks)
        merged = marks.merged or [(*first, *last) for first, last in sheet.merged_cell_ranges or ()]
        sheets.append(Sheet(file, about.name, cells, hidden=about.visible != SheetVisibleEnum.Visible, merged=merged))
        _apply_formats(sheets[-1], marks.shown, findings)
        if marks.hides_rows:
            findings.notes.append(
                f'{file}, sheet "{about.name}" has hidden or filtered rows. They count like the others.'
            )
    return sheets


def _apply_formats(sheet: Sheet, shown: Shown, findings: Findings) -> None:
    shown.pad(sheet.cells)
    findings.warnings.extend(shown.warnings(f'{sheet.file}, sheet "{sheet.name}"', sheet.cells))


def _with_faults(cells: np.ndarray, marks: Marks) -> np.ndarray:
    if not marks.faults:
        return cells
    grown = np.full(np.maximum(cells.shape, (marks.rows, marks.columns)), "", dtype=object)
    grown[: cells.shape[0], : cells.shape[1]] = cells
    for cell, text in marks.faults.items():
        grown[cell] = text
    return grown


def read_xls(file: str, data: bytes, budget: Budget, findings: Findings) -> list[Sheet]:
    """Through xlrd, because calamine reads error cells as blanks."""
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(int(cell.value), "#VALUE!")
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(float(cell.value), book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    codes = {key: entry.format_str for key, entry in book.format_map.items() if tells_more(entry.format_str or "")}
    formats = {style.xf_index: codes[style.format_key] for style in book.xf_list if style.format_key in codes}
    sheets = []
    for sheet in book.sheets():
        budget.spend(sheet.nrows, sheet.ncols, sheet.name)
        cells = grid([[value(cell) for cell in row] for row in sheet.get_rows()])
        merged = [(top, left, below - 1, beyond - 1) for top, below, left, beyond in sheet.merged_cells]
        sheets.append(Sheet(file, sheet.name, cells, hidden=bool(sheet.visibility), merged=merged))
        _apply_formats(sheets[-1], _xls_formats(sheet, formats), findings)
    return sheets


def _xls_formats(sheet: xlrd.sheet.Sheet, formats: dict[int, str]) -> Shown:
    shown = Shown()
    for row, cells in enumerate(sheet.get_rows() if formats else ()):
        for column, cell in enumerate(cells):
            if cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index in formats:
                shown.add(row, column, formats[cell.xf_index])
    return shown
