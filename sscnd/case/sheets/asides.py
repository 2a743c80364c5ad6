"""Things beside a table's own cells that change what those cells mean, and so cannot simply be ignored."""

import re

import numpy as np

from sscnd.case.cells.draft import Draft, as_text
from sscnd.case.cells.units import parse_unit
from sscnd.case.rows import distinct, mapped
from sscnd.case.schema import CHOICE_ALIASES, TABLES
from sscnd.case.sheets.columns import Layout
from sscnd.case.sheets.headers import match_header
from sscnd.case.sheets.recognise import BY_HAND, table_called
from sscnd.case.words import fold, listing, squash

_STATES_A_SCALE = re.compile(
    r"(?i)\b(thousands|millions|(in|per) (thousand|million|miles|tonnes of co2)|(thousand|million) [a-z]{3,6}$)\b"
    r"|['’]000|\b000s|\b[km](eur|usd|cny|rmb)\b|\bk[€$¥]|[万千亿](元|吨|件|台|个|美元)|单位.{0,6}[万亿]|英里"
)
_UNIT_HEADERS = {"unit", "units", "uom", "unitofmeasure", "单位", "计量单位"}
_CURRENCY_HEADERS = {"currency", "币种", "货币"}
_VERSION_HEADERS = {"year", "fiscalyear", "scenario", "version", "年份", "年度", "情景", "版本"}
_TYPE_HEADERS = {"type", "tier", "kind", "role", "sitetype", "facilitytype", "类型", "类别"}
_YES_NO_HEADERS = {
    **dict.fromkeys(("existing", "isexisting", "candidate", "是否现有"), "status"),
    **dict.fromkeys(("mustopen", "mustclose"), "rule"),
}


def _mixes_units(layout: Layout, texts: np.ndarray, by_item: bool) -> bool:
    """Each product or material may have a unit of its own, but only one."""
    columns = layout.columns()
    item = columns.get("product", columns.get("material")) if by_item else None
    items = layout.block.cells[:, item] if item is not None else np.zeros(len(texts))
    pairs = {(item, repr(parse_unit(text) or fold(text))) for item, text in set(zip(items, texts, strict=True)) if text}
    return len(pairs) > len({item for item, _ in pairs})


def _objection(layout: Layout, index: int) -> tuple[str, str] | None:
    """Why an unknown column cannot be ignored, and the fix."""
    header, table = squash(layout.block.headers[index]), layout.table
    texts = mapped(layout.block.cells[:, index], as_text)
    values = distinct(texts)
    if header in _UNIT_HEADERS | _CURRENCY_HEADERS:
        parts = [unit.above for value in values if (unit := parse_unit(value))]
        if table == "products":  # a unit beside a weight may be the weight's
            wrong = "weight" in layout.meanings and any(part.get("mass", 1e3) != 1e3 for part in parts)
        else:
            wrong = any("scale" in part for part in parts) or _mixes_units(layout, texts, header in _UNIT_HEADERS)
        if wrong:
            return f"gives units row by row: {listing(values)}", "Convert the rows to one unit, named in the header"
    elif header in _VERSION_HEADERS and len(values) > 1 and table == "customers":
        return f"has {listing(values)}, whose demand would be added up", "Keep only the rows of one planning period"
    elif header in _TYPE_HEADERS and table != "customers" and len({table, *map(table_called, values)} - {None}) > 1:
        return f"mixes kinds of site: {listing(values)}", "Give each tier a sheet of its own"
    elif (column := _YES_NO_HEADERS.get(header)) and column in TABLES[table].names and column not in layout.meanings:
        return "is not a column", f'Name it "{column}", and fill it with {" or ".join(CHOICE_ALIASES[column])}'
    elif table == "plants" and values and (other := match_header("production", header)) and other.column == "product":
        return "cannot limit what a plant makes here", "Move the products to the production table"
    return None


def question_columns(layout: Layout) -> None:
    for index in layout.unknown():
        if objection := _objection(layout, index):
            message, fix = objection
            header = layout.block.headers[index]
            layout.refuse(index, f'"{header}" {message}.', f"{fix}; or, to ignore the column, {BY_HAND}.")


def question_headings(layout: Layout) -> None:
    """A heading such as "Warehouses" among the plants starts another table."""
    block = layout.block
    filled = block.cells != ""
    lone = np.flatnonzero(filled.sum(axis=1) == 1)[:100] if len(layout.columns()) > 1 else ()
    headings = [(int(block.rows[index]), as_text(block.cells[index, filled[index].argmax()])) for index in lone]
    for row, text in (*headings, *block.captions):
        if row > block.header_row and layout.table != "products" and table_called(text) not in (None, layout.table):
            message = f'"{text}" seems to start another table on the sheet of the {layout.table}.'
            problem = block.source().problem(message, "Give each table a sheet of its own.", row, value=text)
            layout.findings.problems.append(problem)


def question_captions(layout: Layout, drafts: list[Draft]) -> None:
    """A title such as "in thousands" does not say which columns it is for."""
    block = layout.block
    headers_say = any(measure.factor != 1 for draft in drafts for measure in draft.measures.values())
    for row, text in dict.fromkeys([*block.captions, (None, block.sheet.titles[-1])]):
        if _STATES_A_SCALE.search(text):
            problem = block.source().problem(
                f'"{text[:80]}" states a unit, but not for which columns.',
                'Put the unit in the header of each column that it is for, as in "fixed cost (thousands)", and '
                "take it out of here.",
                row,
                value=text[:80],
            )
            if headers_say:
                layout.findings.warnings.append(str(problem))
            else:
                layout.findings.problems.append(problem)
