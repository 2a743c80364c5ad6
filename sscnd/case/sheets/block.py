"""Finding the header and the rows of a table among titles, blanks, merged cells, totals and footnotes."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sscnd.case.cells.draft import as_text
from sscnd.case.cells.numbers import parse_figure
from sscnd.case.cells.units import parse_unit
from sscnd.case.files import Sheet
from sscnd.case.problems import Findings, Source
from sscnd.case.sheets.headers import match_header, split_unit
from sscnd.case.words import listing, squash

_HEADER_WITHIN = 30  # filled rows
_FOOTNOTE = re.compile(r"(?i)(notes?|sources?|remarks?|units?|注|备注|说明|来源|数据来源|制表人?|单位)\s*[:：]|[#*]+ ")


@dataclass
class Block:
    """The header and the rows under it. `captions` are the texts around them, by row number."""

    sheet: Sheet
    header_row: int
    headers: list[str]
    rows: np.ndarray  # the spreadsheet's row numbers
    cells: np.ndarray
    copied: np.ndarray  # cells that only repeat a merged cell above them
    captions: list[tuple[int, str]]

    def source(self, headers: dict[str, str] | None = None) -> Source:
        return Source(self.sheet.file, self.sheet.name, headers or {})

    def keep(self, chosen: np.ndarray) -> None:
        self.rows, self.cells, self.copied = self.rows[chosen], self.cells[chosen], self.copied[chosen]

    def has_figures(self, index: int) -> bool:
        cells = self.cells[:, index]
        return any(parse_figure(cell) for cell in cells[cells != ""][:50])


def top_rows(sheet: Sheet) -> dict[int, list[str]]:
    """The first rows that have cells, as text."""
    filled = np.flatnonzero((sheet.cells != "").any(axis=1))[:_HEADER_WITHIN]
    return {int(row): [as_text(cell) for cell in sheet.cells[row]] for row in filled}


def known_columns(table: str, texts: list[str]) -> set[str]:
    return {header.column for text in texts if text and not text[0].isdigit() and (header := match_header(table, text))}


def find_header(sheet: Sheet, merit: Callable[[list[str]], int]) -> int:
    """The first row of the highest merit. A title is a row with one cell, and loses a tie."""
    rows = top_rows(sheet)
    return max(rows, key=lambda row: (merit(rows[row]), len(set(rows[row]) - {""}) > 1, -row))


def _unmerged(sheet: Sheet) -> tuple[np.ndarray, np.ndarray]:
    cells, copied = sheet.cells.copy(), np.zeros(sheet.cells.shape, dtype=bool)
    for top, left, bottom, right in sheet.merged:
        if top < cells.shape[0] and left < cells.shape[1]:
            cells[top : bottom + 1, left : right + 1] = cells[top, left]
            copied[top + 1 : bottom + 1, left : right + 1] = True
    return cells, copied


def _second_line(table: str, headers: list[str], below: list[str], merged_down: np.ndarray) -> list[str] | None:
    """The headers, if the row below is part of them: a row of units, or the lower half of a two-row header."""
    new = [text for text, copied in zip(below, merged_down, strict=True) if text and not copied]
    if any(parse_figure(text) for text in new):
        return None
    is_units = [bool(text) and parse_unit(" ".join(split_unit(text))) is not None for text in below]
    named = [match_header(table, header) for header in headers]
    starts_a_row = any(h and h.column in ("name", "plant", "from", "key", "mode", "product") and text
                       for h, text in zip(named, below, strict=True))  # fmt: skip
    if not merged_down.any() and (starts_a_row or not new):
        return None
    joined = []
    for upper, lower, is_unit, copied in zip(headers, below, is_units, merged_down, strict=True):
        if copied or not squash(lower) + re.sub(r"[^¥$€£%]", "", lower):
            joined.append(upper)
        elif is_unit:
            unit = lower.strip("()（）[]")
            joined.append(upper if unit in upper and split_unit(upper)[1] else f"{upper} ({unit})")
        elif not merged_down.any():
            return None
        else:
            base, unit = split_unit(upper)
            names = (f"{lower} {base}", f"{base} {lower}")
            name = next((name for name in names if match_header(table, name)), lower)
            joined.append(f"{name} ({unit})" if unit else name)
    return joined


def cut_block(sheet: Sheet, table: str, header: int) -> Block:
    cells, copied = _unmerged(sheet)
    header -= bool(header and (copied[header] & (cells[header] != "")).any())
    headers = [as_text(cell) for cell in cells[header]]
    captions = [(row + 1, text) for row, texts in top_rows(sheet).items() if row < header for text in texts if text]
    first = header + 1
    if first < len(cells):
        merged_down = copied[first] & (cells[first] != "")
        if joined := _second_line(table, headers, [as_text(cell) for cell in cells[first]], merged_down):
            headers, first = joined, first + 1
    block = Block(sheet, header + 1, headers, np.arange(first, len(cells)) + 1, cells[first:], copied[first:], captions)
    repeats_header = (block.cells == cells[header]).all(axis=1)
    block.keep((sheet.cells[first:] != "").any(axis=1) & ~repeats_header)
    return block


def drop_remarks(block: Block, findings: Findings) -> None:
    """Drop the rows that are only a footnote or a heading, lest they pass for a site with no costs or limits."""
    filled = block.sheet.cells[block.rows - 1] != ""
    lone = filled.sum(axis=1) == 1
    if lone.all():
        return
    last_full = block.rows[~lone][-1]
    banners = {top + 1 for top, left, _, right in block.sheet.merged if right - left > 1}
    dropped = np.zeros(len(lone), dtype=bool)
    for index in np.flatnonzero(lone):
        row, cell = int(block.rows[index]), block.cells[index, filled[index].argmax()]
        set_apart = row > last_full and row - last_full > index - np.searchsorted(block.rows, last_full)
        if parse_figure(cell) is None and (_FOOTNOTE.match(str(cell)) or row in banners or set_apart):
            dropped[index] = True
            block.captions.append((row, str(cell)))
    if dropped.any():
        remarks = listing(f'{row} ("{text[:40]}")' for row, text in block.captions if row > block.header_row)
        findings.notes.append(f"{block.source()}: ignored as remarks: row {remarks}.")
        block.keep(~dropped)


def check_line_widths(block: Block, findings: Findings) -> None:
    """In a text file, a stray delimiter moves every later cell of its line to the wrong column."""
    if block.sheet.widths is None or not len(block.rows):
        return
    width, widths = block.sheet.widths[block.header_row - 1], block.sheet.widths[block.rows - 1]
    named = max((index + 1 for index, header in enumerate(block.headers) if header), default=0)
    source, delimiter = block.source(), block.sheet.delimiter
    spills = (block.cells[:, width:] != "").any(axis=1) | ((widths > width) & (widths > widths.min()))
    for index in np.flatnonzero(spills)[:20]:
        line = delimiter.join(block.cells[index, : widths[index]])
        if (block.cells[index, width:] != "").any() or re.search(r"\d,\d{3}(?!\d)", line) and (widths == width).any():
            message = f'"{line[:80]}" has {widths[index]} cells, but the header has {width}.'
            fix = f'Put quotation marks around any value that holds a "{delimiter}", or add the missing header.'
            findings.problems.append(source.problem(message, fix, int(block.rows[index]), value=line[:80]))
    if (short := block.rows[widths < named]).size:
        findings.warnings.append(
            f"{source}: row {listing(short)} has fewer cells than the header, so its last columns were taken as "
            "blank. Check that no cell is missing and that the file is whole."
        )
