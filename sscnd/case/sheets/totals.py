"""Telling total rows from the rows that they add up."""

import re
from functools import partial

import numpy as np

from sscnd.case.cells.numbers import parse_figure
from sscnd.case.problems import Findings
from sscnd.case.rows import mapped
from sscnd.case.schema import TABLES
from sscnd.case.sheets.block import Block
from sscnd.case.words import listing, squash

_WORD = "(grand|sub)?totals?|sum|summe|gesamt|合计|总计|小计|汇总|总和|共计|總計|合計"
_PLACE = ("city", "latitude", "longitude")
_MOST_TOTALS = 5000


def is_total(text: object) -> bool:
    return bool(re.fullmatch(_WORD, squash(str(text))))


def _mentions_total(cell: object) -> bool:
    return isinstance(cell, str) and bool(
        re.search(r"(?i)\b(sub)?totals?\b|[合总小]\s*计|汇总", cell) or is_total(cell)
    )


def _value(cell: object, reading: int) -> float:
    figure = parse_figure(cell)
    readings = [value for value in (figure.by_point, figure.by_comma) if value is not None] if figure else [0.0]
    return readings[reading]


def _adds_up(figures: np.ndarray, index: int, summands: np.ndarray, least: int) -> np.ndarray:
    """For each column: is the row's figure the sum of the last few summands above it, or of all below?"""
    above = figures[:index][summands[:index]]
    below = figures[index:][summands[index:]]
    sums = np.cumsum(above[::-1], axis=0)[least - 1 :] if len(above) else np.cumsum(below, axis=0)[least - 1 :]
    return np.isclose(sums, figures[index], rtol=1e-4, atol=0).any(axis=0) & (figures[index] != 0)


def drop_totals(block: Block, table: str, meanings: list[str | None], findings: Findings) -> None:
    """A total is labelled as one or not at all. A real site called Total has a place, as no total does."""
    kinds = [meaning and TABLES[table].column(meaning).kind for meaning in meanings]
    texts = [index for index, kind in enumerate(kinds) if kind == "text"]
    numbers = [index for index, kind in enumerate(kinds) if kind == "number"]
    places = [index for index, meaning in enumerate(meanings) if meaning in _PLACE]
    if not texts or not len(block.rows):
        return
    labelled = np.any([mapped(block.cells[:, index], _mentions_total, bool) for index in texts], axis=0)
    suspects = labelled | (block.cells[:, texts] == "").all(axis=1)
    if not suspects.any() or suspects.sum() > _MOST_TOTALS:
        return
    # Every figure is there twice, as read with a decimal point and with a decimal comma.
    columns = [(index, reading) for index in numbers for reading in (0, -1)]
    figures = np.zeros((len(block.rows), len(columns)))
    for position, (index, reading) in enumerate(columns):
        figures[:, position] = mapped(block.cells[:, index], partial(_value, reading=reading), float)
    is_coordinate = np.array([index in places for index, _ in columns], dtype=bool)
    others_have_places = (block.cells[:, places][~suspects] != "").any()
    dropped = np.zeros(len(block.rows), dtype=bool)
    for row in np.flatnonzero(suspects).tolist():
        cells = block.cells[row]
        label = next((index for index in texts if is_total(cells[index])), None)
        sums = _adds_up(figures, row, ~suspects, least=1 if labelled[row] else 2)
        place = [cells[index] for index in places if cells[index] not in ("", "-") and not is_total(cells[index])]
        if place and not block.copied[row, places].any() and not sums[is_coordinate].any():
            continue
        unused = [cell for index, cell in enumerate(cells) if index not in texts]
        cannot_be_a_site = others_have_places or not figures[row].any() or (table == "lanes" and "" in cells[texts])
        labelled_aside = not labelled[row] and any(map(_mentions_total, unused))
        if sums.any() or labelled_aside or (label is not None and cannot_be_a_site):
            dropped[row] = True
        elif label is not None and table != "lanes":
            message = f'"{cells[label]}" looks like a total, but its figures are not the sum of the rows above.'
            fix = "Delete the row if it is a total; otherwise give it another name."
            problem = block.source().problem(message, fix, int(block.rows[row]), block.headers[label], cells[label])
            findings.problems.append(problem)
    if dropped.any():
        findings.notes.append(f"{block.source()}: ignored as totals: row {listing(block.rows[dropped])}.")
        block.keep(~dropped)
