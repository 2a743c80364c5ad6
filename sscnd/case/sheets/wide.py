"""Demand with a column for each product."""

import re
from collections.abc import Mapping

import numpy as np

from sscnd.case.cells.draft import DASHES, Draft
from sscnd.case.cells.units import parse_unit
from sscnd.case.rows import among
from sscnd.case.sheets.columns import Layout
from sscnd.case.sheets.headers import BYSTANDERS, split_unit
from sscnd.case.sheets.recognise import BY_HAND
from sscnd.case.sheets.totals import is_total
from sscnd.case.words import fold, listing, squash

_DEMAND_WORD = re.compile(r"(?i)(?<![a-z])(demand( for| of)?|qty|quantity)(?![a-z])|需求量?|数量")
_BRACKETED = re.compile(r"[(\[（【]([^)\]）】]*)[)\]）】]")
_PERIOD = re.compile(
    r"(fy)?(19|20)\d\d.*|(q[1-4]|h[12]|w(ee)?k?\d+)\d*|\d+月|[一二三四五六七八九十]+(月|季度)|"
    r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(uary|ruary|ch|il|e|y|ust|tember|ober|ember)?\d*"
)


def _product_and_unit(header: str, products: set[str]) -> tuple[str, str]:
    """The header "Demand for gear (t)" is gear, in t. Brackets that hold no unit are part of the name."""
    if fold(header) in products:
        return header, ""
    units = [inner for inner in _BRACKETED.findall(header) if parse_unit(inner)]
    name = _BRACKETED.sub(lambda match: "" if match[1] in units else match[0], header)
    name = _DEMAND_WORD.sub("", name).strip(" _-:：/") or name
    whole = _BRACKETED.fullmatch(name)
    return (whole[1] if whole else name).strip(), " ".join(units)


def find_products(layout: Layout, by_hand: Mapping[str, str], products: set[str]) -> dict[int, str]:
    """The product of each column that holds one's demand. `products` are the folded names in the other tables."""
    block, found, certain = layout.block, {}, set()
    for index in layout.unknown():
        header = block.headers[index]
        name, unit = _product_and_unit(header, products)
        if fold(name) in products or by_hand.get(header) == "demand":
            certain.add(index)
        elif not name or is_total(name) or squash(split_unit(name)[0]) in BYSTANDERS or not block.has_figures(index):
            continue
        found[index], layout.units[index] = name, unit
    if "product" in layout.meanings and "demand" not in layout.meanings and len(certain) > 1:
        layout.refuse(
            min(certain), "Several columns give the demand, beside a product column.", "Add them up into one."
        )
    if "product" in layout.meanings or ("demand" in layout.meanings and not certain):
        return {}
    if "demand" in layout.meanings:
        message = f"There is a demand column as well as columns for {listing(found[index] for index in certain)}."
        layout.refuse(layout.meanings.index("demand"), message, f"Delete it if it is their total, or {BY_HAND}.")
    for index, name in found.items():
        if index not in certain and _PERIOD.fullmatch(squash(name)):
            fix = 'Give the demand of the whole planning period in one column named "demand".'
            layout.refuse(index, f'"{name}" looks like a period, not a product.', fix)
        elif index not in certain and certain:
            fix = f"Add it to the products table if it is one. If not, delete it or {BY_HAND}."
            layout.refuse(index, f'"{name}" holds figures, but no other table has such a product.', fix)
        layout.meanings[index] = "demand"
    if found:
        remarks = layout.findings.notes if certain else layout.findings.warnings
        remarks.append(
            f"{block.source()}: each of these columns was read as a product's demand: {listing(found.values(), 20)}."
        )
    return found


def wide_drafts(layout: Layout, products: dict[int, str]) -> list[Draft]:
    shared = {name: index for name, index in layout.columns().items() if name != "demand"}
    drafts = []
    for index, product in products.items():
        draft = layout.draft(shared | {"demand": index}, ~among(layout.block.cells[:, index], {"", *DASHES}))
        draft.cells["product"] = np.full(len(draft.rows), product, dtype=object)
        draft.source.headers["product"] = layout.block.headers[index]
        drafts.append(draft)
    return drafts
