"""Turning all the sheets of a case into drafts, with an account of how each was understood."""

from dataclasses import dataclass
from functools import partial

from sscnd.case.cells.draft import Draft, as_text
from sscnd.case.files import Sheet
from sscnd.case.problems import Findings
from sscnd.case.schema import TIERS
from sscnd.case.sheets.asides import question_captions, question_columns, question_headings
from sscnd.case.sheets.block import check_line_widths, cut_block, drop_remarks, find_header, top_rows
from sscnd.case.sheets.columns import Layout, lay_out, report_rest, supply_missing_columns
from sscnd.case.sheets.matrix import matrix_header, read_matrix
from sscnd.case.sheets.recognise import Choice, HandMapping, header_merit, is_directory, recognise
from sscnd.case.sheets.totals import drop_totals
from sscnd.case.sheets.wide import find_products, wide_drafts
from sscnd.case.words import fold

_NAME_PRODUCTS = {"products": "name", "production": "product", "recipes": "product", "suppliers": "material"}


@dataclass(frozen=True)
class SheetReading:
    """How a sheet was understood. `key` names it in a hand mapping, and `table` is None if it is not read.

    `columns` gives for each header its column, "" if it is ignored, or None if it is not understood.
    """

    key: str
    file: str
    sheet: str
    table: str | None
    rows: int
    columns: dict[str, str | None]


def _names(drafts: list[Draft], table: str, column: str) -> set[str]:
    arrays = [draft.cells[column] for draft in drafts if draft.table == table and column in draft.cells]
    return {fold(as_text(cell)) for cells in arrays for cell in set(cells)} - {""}


def _site_tiers(drafts: list[Draft]) -> dict[str, set[int]]:
    tiers: dict[str, set[int]] = {}
    for depth, tier in enumerate(TIERS):
        for name in _names(drafts, f"{tier}s", "name"):
            tiers.setdefault(name, set()).add(depth)
    return tiers


def _read_sheet(
    choice: Choice, table: str, earlier: list[Draft], has_fellow: bool, findings: Findings
) -> tuple[Layout, list[Draft]]:
    sheet, by_hand = choice.sheet, choice.columns
    merit = partial(header_merit, table, by_hand)
    header = find_header(sheet, merit)
    block = cut_block(sheet, table, header)
    if table == "lanes" and not {"from", "to"} <= set(lay_out(block, table, by_hand, Findings()).meanings):
        sites = _site_tiers(earlier)
        top = matrix_header(sheet, sites)
        if top is not None and (top <= header or merit(top_rows(sheet)[header]) < 2):
            return read_matrix(sheet, top, sites, by_hand, findings)
    drop_remarks(block, findings)
    layout = lay_out(block, table, by_hand, findings)
    supply_missing_columns(layout)
    question_columns(layout)
    question_headings(layout)
    only_places = table == "customers" and has_fellow and is_directory(sheet) and "demand" not in by_hand.values()
    products = {}
    if table == "customers" and not only_places:
        known = set().union(*(_names(earlier, other, column) for other, column in _NAME_PRODUCTS.items()))
        products = find_products(layout, by_hand, known)
    drop_totals(block, table, layout.meanings, findings)
    check_line_widths(block, findings)
    if not report_rest(layout, optional=("demand",) if only_places else ()):
        return layout, []
    if not len(block.rows) and table in ("suppliers", "distributors", "lanes"):
        findings.warnings.append(f"{block.source()} has no rows, so the case was read without it.")
    drafts = wide_drafts(layout, products) if products else [layout.draft(layout.columns())]
    question_captions(layout, drafts)
    return layout, drafts


def _account(choice: Choice, layout: Layout | None) -> SheetReading:
    sheet = choice.sheet
    columns: dict[str, str | None]
    if layout:
        meanings = [None if index in layout.doubted else meaning for index, meaning in enumerate(layout.meanings)]
        columns = dict(reversed(list(zip(layout.block.headers, meanings, strict=True))))
        columns, rows = {header: columns[header] for header in layout.block.headers}, len(layout.block.rows)
    else:
        header = find_header(sheet, lambda texts: 0)
        columns, rows = dict.fromkeys(top_rows(sheet)[header]), int((sheet.cells[header + 1 :] != "").any(axis=1).sum())
    columns.pop("", None)
    return SheetReading(sheet.key, sheet.file, sheet.name, choice.table, rows, columns)


def make_drafts(
    sheets: list[Sheet], mapping: HandMapping, findings: Findings
) -> tuple[list[Draft], list[SheetReading]]:
    choices = recognise(sheets, mapping, findings)
    with_demand = [c for c in choices if c.table == "customers" and not is_directory(c.sheet)]
    drafts: list[Draft] = []
    layouts = {}
    # Wide demand is read with the products known, and a matrix of lanes with the sites known.
    for choice in sorted(choices, key=lambda choice: (choice.table == "lanes", choice.table == "customers")):
        if choice.table:
            layouts[choice.sheet], new = _read_sheet(choice, choice.table, drafts, bool(with_demand), findings)
            drafts += [] if choice.refused else new
    return drafts, [_account(choice, layouts.get(choice.sheet)) for choice in choices]
