"""Lanes as a matrix, with origins down the side and destinations along the top."""

import re
from collections.abc import Mapping

import numpy as np

from sscnd.case.cells.draft import DASHES, Draft, as_text
from sscnd.case.cells.numbers import parse_figure
from sscnd.case.cells.units import parse_unit
from sscnd.case.files import Sheet
from sscnd.case.problems import Findings
from sscnd.case.rows import among, mapped
from sscnd.case.sheets.asides import question_captions
from sscnd.case.sheets.block import Block, check_line_widths, cut_block, drop_remarks, find_header, top_rows
from sscnd.case.sheets.columns import Layout
from sscnd.case.sheets.headers import BYSTANDERS, match_header, split_unit
from sscnd.case.sheets.totals import is_total
from sscnd.case.words import fold, listing, squash

_SIGNS = {
    "carbon": re.compile(r"carbon|co2|emission|碳"),
    "unit_cost": re.compile(r"cost|price|rates?\b|tariff|运费|运价|成本|费用|元|[¥$€£]|\b(cny|rmb|usd|eur)\b"),
    "distance": re.compile(r"distance|\b(km|kilomet|miles?\b|mileage)|距离|里程|运距|公里|英里"),
}
_DESTINATIONS_FIRST = re.compile(
    r"(to|destination|终点|目的地)\W*(from|origin|source|起点|始发地|出发地)|to$|destination$"
)

Tiers = Mapping[str, set[int]]  # by folded name: the tiers, counted downstream, that have such a site


def _site_count(sites: Tiers, texts: list[str]) -> int:
    """A header row has a corner cell and then sites. Rows of figures name one site only, in their first cell."""
    filled = [text for text in texts if text]
    if any(fold(text) not in sites and parse_figure(text) for text in filled[1:]):
        return 0
    named = sum(fold(text) in sites for text in filled)
    return named if named == len(filled) else sum(fold(text) in sites for text in filled[1:])


def matrix_header(sheet: Sheet, sites: Tiers) -> int | None:
    """The row of destinations, if the sheet is a matrix."""
    rows = top_rows(sheet)
    named = (row for row, texts in rows.items() if 2 * _site_count(sites, texts) >= len(set(texts) - {""}) - 1)
    first = next((row for row in named if _site_count(sites, rows[row])), None)
    if first is None:
        # Without the other tables, a corner cell such as "from \ to" is all there is to go by.
        first = find_header(sheet, lambda texts: 0)
        return first if any(squash(text) in ("fromto", "起点终点") for text in rows[first]) else None
    return first


def _what_it_holds(layout: Layout, corner: int, by_hand: Mapping[str, str]) -> str:
    """The corner cell, the titles and the sheet's name may each say what the figures are, and in what unit."""
    block = layout.block
    texts = [fold(text).replace("_", " ") for text in (block.headers[corner], *dict(block.captions).values())]
    texts += [fold(title).replace("_", " ") for title in reversed(block.sheet.titles)]
    held = by_hand.get(block.headers[corner])
    if held not in _SIGNS:
        said = next((found for text in texts if (found := [k for k, sign in _SIGNS.items() if sign.search(text)])), [])
        held = said[0] if said else "unit_cost"
        if len(said) > 1:
            fix = 'Write "cost", "distance" or "carbon" in the corner cell. Costs and carbon are per unit, not per km.'
            layout.refuse(corner, f"It is unclear whether this matrix holds {' or '.join(said)}.", fix)
            return held
        remarks = layout.findings.notes if said else layout.findings.warnings
        advice = "" if said else ' If its figures are distances, write "km" in the corner cell.'
        remarks.append(f"{block.source()} was read as a matrix of {held}, in which a blank is no lane.{advice}")
    for text in texts:
        base, bracketed = split_unit(text)
        words = base.replace("：", " ").replace(":", " ").split()
        for candidate in (bracketed, *(" ".join(words[start:]) for start in range(len(words)))):
            unit = parse_unit(candidate)
            if unit and (unit.above or unit.below) and len(candidate) > 1:
                layout.units[corner] = candidate
                block.captions = [caption for caption in block.captions if fold(caption[1]) != text]
                return held
    return held


def _is_aside(block: Block, index: int) -> bool:
    return squash(block.headers[index]) in BYSTANDERS or not block.has_figures(index)


def _runs_upstream(rows: set[str], columns: set[str], sites: Tiers) -> bool:
    """Whether no row can send to any column, while some column can send to a row."""
    down, across = ({tier for name in names for tier in sites.get(name, ())} for names in (rows, columns))
    return bool(down and across) and min(down) >= max(across) and min(across) < max(down)


def read_matrix(
    sheet: Sheet, header: int, sites: Tiers, by_hand: Mapping[str, str], findings: Findings
) -> tuple[Layout, list[Draft]]:
    block = cut_block(sheet, "lanes", header)
    layout = Layout(block, "lanes", findings, [""] * len(block.headers))
    used = [index for index in range(len(block.headers)) if (block.cells[:, index] != "").any()]
    if len(used) < 2:
        findings.warnings.append(f"{block.source()} is a matrix without figures, so the case was read without it.")
        return layout, []
    corner = next((i for i in used if any(fold(as_text(cell)) in sites for cell in block.cells[:50, i])), used[0])
    drop_remarks(block, findings)
    check_line_widths(block, findings)
    block.keep(~mapped(block.cells[:, corner], lambda cell: is_total(cell) and fold(cell) not in sites, bool))
    held = _what_it_holds(layout, corner, by_hand)
    shared, ends, ignored = {}, [], []
    for index in (index for index in used if index != corner):
        text = block.headers[index]
        known = None if fold(text) in sites else match_header("lanes", text)
        if known and known.column in ("leg", "product", "mode"):
            shared[known.column], layout.meanings[index] = index, known.column
        elif by_hand.get(text) == "" or (fold(text) not in sites and _is_aside(block, index)):
            ignored.append(text)
        else:
            ends.append(index)
    if ignored := list(filter(None, ignored)):
        findings.notes.append(f"{block.source()}: ignored {listing(ignored)}.")
    row_names, column_names = {fold(as_text(c)) for c in block.cells[:, corner]}, {fold(block.headers[i]) for i in ends}
    flipped = _DESTINATIONS_FIRST.match(fold(block.headers[corner])) or _runs_upstream(row_names, column_names, sites)
    side, top = ("to", "from") if flipped else ("from", "to")
    layout.meanings[corner] = side
    measures = {held: layout.measure(corner, held)} if corner in layout.units else {}
    layout.units.clear()
    drafts = []
    for index in ends:
        layout.meanings[index] = held
        draft = layout.draft(shared | {side: corner, held: index}, ~among(block.cells[:, index], {"", *DASHES}))
        draft.cells[top] = np.full(len(draft.rows), block.headers[index], dtype=object)
        draft.source.headers[top], draft.measures = block.headers[index], measures
        draft.source.add_units(held, measures[held].names if measures else {})
        drafts.append(draft)
    if among(block.cells[:, ends].ravel(), DASHES).any():
        findings.warnings.append(f"{block.source()}: a dash was read as no lane. Write 0 for a lane that is free.")
    question_captions(layout, drafts)
    return layout, drafts
