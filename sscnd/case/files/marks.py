"""What calamine does not tell about a workbook.

It reads error cells and formulas without a value as blanks, knows no cell formats and no merged cells in ods, and
allocates a sheet's whole rectangle at once. So each sheet's XML is scanned first, in pieces.
"""

import html
import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from sscnd.case.files.formats import Shown, xlsx_formats
from sscnd.case.files.sheet import NO_STORED_VALUE, Budget, Range

_PIECE = 4 * 2**20
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?(?<=\s)r=["']([A-Z]+)(\d+)["'][^>]*(?<!/)>""")
_CELL = re.compile(rb"""<(?:\w+:)?c(?=\s)([^>]*\sr=["']([A-Z]+)(\d+)["'][^>]*)(?<!/)>(.*?)</(?:\w+:)?c>""", re.DOTALL)
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_VALUE = re.compile(rb"<(?:\w+:)?v(?:\s[^>]*)?>([^<]+)<")
_ERROR = re.compile(rb"""t=["']e["']""")
_TEXT_RESULT = re.compile(rb"""t=["']str["']""")
_STYLE = re.compile(rb"""\ss=["'](\d+)""")
_TEXT = re.compile(rb"""\st=["'](?!n["'])""")
_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row\s[^>]*hidden=["'](?:1|true)""")


@dataclass
class Marks:
    rows: int = 0
    columns: int = 0
    faults: dict[tuple[int, int], str] = field(default_factory=dict)  # the text to put in such cells
    merged: list[Range] = field(default_factory=list)
    hides_rows: bool = False
    shown: Shown = field(default_factory=Shown)


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number


def _whole_rows(archive: ZipFile, member: str) -> Iterator[bytes]:
    rest = b""
    with archive.open(member) as stream:
        while piece := stream.read(_PIECE):
            rows, end, rest = (rest + piece).rpartition(b"row>")
            yield rows + end


def xlsx_marks(archive: ZipFile, budget: Budget) -> dict[str, Marks]:
    workbook = archive.read("xl/workbook.xml")
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    members = {name.lower(): name for name in archive.namelist()}
    sheets: dict[str, Marks] = {}
    results: dict[tuple[str, int, int], bytes] = {}
    formats = xlsx_formats(archive)
    for sheet in ElementTree.fromstring(workbook).iterfind(".//{*}sheets/{*}sheet"):
        name, link = sheet.get("name", ""), next(value for key, value in sheet.items() if key.endswith("}id"))
        marks = sheets[name] = Marks()
        for piece in _whole_rows(archive, members[posixpath.normpath(targets[link]).lstrip("/").lower()]):
            cells = _FILLED_CELL.findall(piece)
            marks.rows = max(marks.rows, *(int(row) for row in {row for _, row in cells}), 0)
            marks.columns = max(marks.columns, *map(_column_number, {letters for letters, _ in cells}), 0)
            marks.hides_rows |= b"hidden=" in piece and bool(_HIDDEN_ROW.search(piece))
            budget.check(marks.rows, marks.columns, name)
            if any(sign in piece for sign in (b"<f", b":f", b'"e"', b"'e'")):
                results |= {(name, *cell): value for cell, value in _find_faults(piece, marks).items()}
            if formats:
                _find_formats(piece, formats, marks.shown)
        budget.spend(marks.rows, marks.columns, name)
    # Programs that cannot calculate store 0 for every formula, and ask Excel to calculate on opening.
    if re.search(rb"""fullCalcOnLoad=["'](1|true)""", workbook) and set(results.values()) == {b"0"}:
        for name, row, column in results:
            sheets[name].faults[row, column] = NO_STORED_VALUE
    return sheets


def _find_faults(piece: bytes, marks: Marks) -> dict[tuple[int, int], bytes]:
    """Mark the errors and the formulas without a value, and return the results of the other formulas."""
    results = {}
    for attributes, letters, row, content in _CELL.findall(piece):
        is_error = _ERROR.search(attributes)
        if not is_error and not _FORMULA.search(content):
            continue
        cell, value = (int(row) - 1, _column_number(letters) - 1), _VALUE.search(content)
        if is_error:
            marks.faults[cell] = html.unescape(value[1].decode()) if value else "#VALUE!"
        elif value:
            results[cell] = value[1]
        elif not _TEXT_RESULT.search(attributes):
            marks.faults[cell] = NO_STORED_VALUE
    return results


def _find_formats(piece: bytes, formats: dict[bytes, str], shown: Shown) -> None:
    for attributes, letters, row, content in _CELL.findall(piece):
        style = _STYLE.search(attributes)
        if style and style[1] in formats and not _TEXT.search(attributes) and _VALUE.search(content):
            shown.add(int(row) - 1, _column_number(letters) - 1, formats[style[1]])


class _OdsScan:
    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.sheets: dict[str, Marks] = {}
        self.name, self.marks = "", Marks()
        self.row = self.column = self.repeats = 0
        self.unvalued: tuple[int, int] | None = None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.name, self.marks, self.row, self.repeats = attributes.get("table:name", ""), Marks(), 0, 0
            self.sheets[self.name] = self.marks
        elif tag == "table:table-row":
            self.row, self.column = self.row + self.repeats, 0
            self.repeats = int(attributes.get("table:number-rows-repeated", 1))
            self.marks.hides_rows |= attributes.get("table:visibility", "visible") != "visible"
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.cell(attributes)
        elif tag == "text:p" and self.unvalued:  # the formula's result is an empty text
            self.marks.faults.pop(self.unvalued, None)

    def cell(self, attributes: dict[str, str]) -> None:
        marks, row, column = self.marks, self.row, self.column
        self.column += int(attributes.get("table:number-columns-repeated", 1))
        has_value = "office:value-type" in attributes
        self.unvalued = (row, column) if "table:formula" in attributes and not has_value else None
        if not has_value and not self.unvalued:
            return
        marks.rows, marks.columns = row + self.repeats, max(marks.columns, self.column)
        self.budget.check(marks.rows, marks.columns, self.name)
        if self.unvalued or attributes.get("calcext:value-type") == "error":
            marks.faults[row, column] = NO_STORED_VALUE if self.unvalued else "#ERROR!"
        height, width = (int(attributes.get(f"table:number-{axis}-spanned", 1)) for axis in ("rows", "columns"))
        if height * width > 1:
            marks.merged.append((row, column, row + height - 1, column + width - 1))


def ods_marks(archive: ZipFile, budget: Budget) -> dict[str, Marks]:
    scan, parser = _OdsScan(budget), expat.ParserCreate()
    parser.StartElementHandler = scan.start
    with archive.open("content.xml") as stream:
        parser.ParseFile(stream)
    for name, marks in scan.sheets.items():
        budget.spend(marks.rows, marks.columns, name)
    return scan.sheets
