"""Giving each header of a block its column, and cutting drafts from the block."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from sscnd.case.cells.draft import Draft
from sscnd.case.cells.units import Measure, UnitError, measure_of, parse_unit
from sscnd.case.problems import Findings
from sscnd.case.schema import TABLES, TIERS
from sscnd.case.sheets.block import Block
from sscnd.case.sheets.headers import BYSTANDERS, Header, match_header, meant_column, mentioned_column, split_unit
from sscnd.case.sheets.recognise import BY_HAND, table_called
from sscnd.case.words import listing, squash

# One figure for several rows of these is a shared one, which the tables cannot say.
_NOT_MERGEABLE = {("customers", "demand"), ("suppliers", "capacity"), ("production", "capacity")}


@dataclass
class Layout:
    """A block with the meaning of each header: a column, "" for one that is ignored, or None while it is unknown."""

    block: Block
    table: str
    findings: Findings
    meanings: list[str | None] = field(default_factory=list)
    units: dict[int, str] = field(default_factory=dict)
    doubted: set[int] = field(default_factory=set)
    named_by_city: bool = False

    def refuse(self, index: int, message: str, fix: str) -> None:
        header = self.block.headers[index]
        self.findings.problems.append(self.block.source().problem(message, fix, self.block.header_row, header, header))
        self.doubted.add(index)

    def unknown(self) -> list[int]:
        return [index for index, meaning in enumerate(self.meanings) if meaning is None and index not in self.doubted]

    def measure(self, index: int, name: str) -> Measure:
        column, header, text = TABLES[self.table].column(name), self.block.headers[index], self.units.get(index, "")
        unit = parse_unit(text)
        try:
            if unit is None:
                raise UnitError(f"Give {name} in {column.unit}, and write that unit or none in the header.")
            measure = measure_of(unit, column)
        except UnitError as error:
            self.refuse(index, f'The unit of "{header}" is not understood for {name}.', str(error))
            return Measure()
        place = f'{self.block.source()}, column "{header}"'
        if measure.factor != 1:
            self.findings.notes.append(f"{place}: multiplied by {measure.factor:,.10g}, to give {column.unit}.")
        if measure.doubt:
            self.findings.warnings.append(f"{place}: {measure.doubt}")
        return measure

    def draft(self, columns: Mapping[str, int], chosen: np.ndarray | slice = np.s_[:]) -> Draft:
        """The chosen rows of these columns."""
        block = self.block
        source = block.source({name: block.headers[index] for name, index in columns.items()})
        cells = {name: block.cells[chosen, index] for name, index in columns.items()}
        measures = {name: self.measure(index, name) for name, index in columns.items() if self.units.get(index)}
        for name, measure in measures.items():
            source.add_units(name, measure.names)
            if measure.energy:
                source.energy_units[name] = measure.energy
        for name, index in columns.items():
            copied = block.copied[chosen, index] & (cells[name] != "")
            if (self.table, name) in _NOT_MERGEABLE and copied.any():
                message = f"One {name} is merged across several rows, so it is unclear how much belongs to each."
                row = int(block.rows[chosen][copied][0])
                self.findings.problems.append(source.problem(message, "Give each row its own figure.", row, name))
        return Draft(self.table, source, block.rows[chosen], cells, measures, block.sheet.delimiter)

    def columns(self) -> dict[str, int]:
        columns = {meaning: index for index, meaning in enumerate(self.meanings) if meaning}
        return columns | {"name": columns["city"]} if self.named_by_city else columns


def lay_out(block: Block, table: str, by_hand: Mapping[str, str], findings: Findings) -> Layout:
    layout = Layout(block, table, findings, [None] * len(block.headers))
    claims: dict[str, list[tuple[int, int]]] = {}
    for index, text in enumerate(block.headers):
        header = match_header(table, text)
        if text in by_hand and by_hand[text] in TABLES[table].names:
            header = Header(by_hand[text], header.unit if header else _unit_within(text), -1)
        elif by_hand.get(text) == "" or not (text or (block.cells[:, index] != "").any()):
            header, layout.meanings[index] = None, ""
        if header:
            claims.setdefault(header.column, []).append((header.rank, index))
            if TABLES[table].column(header.column).kind == "number":
                layout.units[index] = header.unit
    for name, claimants in claims.items():
        _settle_claims(layout, name, sorted(claimants))
    if ignored := [text for text in block.headers if text and by_hand.get(text) == ""]:
        findings.notes.append(f"{block.source()}: ignored as mapped by hand: {listing(ignored)}.")
    _refuse_misspellings(layout)
    return layout


def _unit_within(header: str) -> str:
    """The unit at the end of a header that is mapped by hand: in brackets, or as its last words."""
    base, bracketed = split_unit(header)
    ends = (base[cut:] for cut in range(1, len(base)) if not re.fullmatch("[a-z]{2}", base[cut - 1 : cut + 1]))
    return f"{next((end for end in ends if len(squash(end)) > 1 and parse_unit(end)), '')} {bracketed}".strip()


def _settle_claims(layout: Layout, name: str, claimants: list[tuple[int, int]]) -> None:
    block = layout.block
    filled = [claim for claim in claimants if (block.cells[:, claim[1]] != "").any()] or claimants
    best_rank, best = filled[0]
    if name == "demand" and len(claimants) > 1 and all(rank < 0 or not _is_unit(layout, i) for rank, i in claimants):
        return  # a column for each product
    layout.meanings[best] = name
    for rank, index in claimants:
        if index == best:
            continue
        layout.meanings[index] = ""
        if (rank, index) not in filled or (block.cells[:, index] == block.cells[:, best]).all():
            continue
        first, second = block.headers[best], block.headers[index]
        if rank > best_rank and (best_rank < 0 or TABLES[layout.table].column(name).kind == "text"):
            layout.findings.notes.append(f'{block.source()}: "{first}" gives the {name}, so "{second}" was ignored.')
        else:
            fix = f"Delete or rename one, or {BY_HAND}."
            layout.refuse(index, f'"{first}" and "{second}" both stand for {name}, and they differ.', fix)


def _is_unit(layout: Layout, index: int) -> bool:
    return parse_unit(layout.units.get(index, "")) is not None


def _refuse_misspellings(layout: Layout) -> None:
    for index in layout.unknown():
        header = layout.block.headers[index]
        meant = meant_column(layout.table, header)
        if meant and meant not in layout.meanings:
            layout.refuse(index, f'"{header}" is not a column. Did you mean "{meant}"?', f"Rename it, or {BY_HAND}.")
            layout.meanings[index] = meant  # so that its cells are checked too


def supply_missing_columns(layout: Layout) -> None:
    """Names may be in a first column without a header, or be the cities. Lanes may be headed by their tiers."""
    block, unknown = layout.block, layout.unknown()
    if layout.table == "lanes" and {"from", "to"}.isdisjoint(layout.meanings):
        order = [f"{tier}s" for tier in TIERS]
        ends = sorted(
            (order.index(t), index) for index in unknown if (t := table_called(block.headers[index])) in order
        )
        if len(ends) == 2:
            layout.meanings[ends[0][1]], layout.meanings[ends[1][1]] = "from", "to"
    if "name" not in TABLES[layout.table].names or "name" in layout.meanings:
        return
    first = next((index for index, meaning in enumerate(layout.meanings) if meaning != ""), None)
    if first is not None and not block.headers[first] and not block.has_figures(first):
        layout.meanings[first] = "name"
    elif "city" in layout.meanings and all(block.has_figures(index) for index in unknown):
        layout.named_by_city = True
        layout.findings.notes.append(f"{block.source()} has no name column, so each row is named after its city.")


def report_rest(layout: Layout, optional: tuple[str, ...] = ()) -> bool:
    """Refuse or list the headers that are still unknown, and say whether every required column is there."""
    block, findings = layout.block, layout.findings
    words: list[str] = []
    figures: list[str] = []
    for index in layout.unknown():
        header = block.headers[index]
        has_figures = block.has_figures(index) and squash(header) not in BYSTANDERS
        mentioned = mentioned_column(layout.table, header) if has_figures else None
        if mentioned and mentioned not in layout.meanings:
            fix = f"Rename it if so. If not, delete it or {BY_HAND}."
            layout.refuse(index, f'"{header}" is not a column. Did you mean "{mentioned}"?', fix)
            continue
        layout.meanings[index] = ""
        label = f'"{header}"' if header else f"column {xl_col_to_name(index)}, which has no header"
        (figures if has_figures else words).append(label)
    if words:
        findings.notes.append(f"{block.source()}: ignored {listing(words, 20)}.")
    if figures:
        advice = f"If one matters, rename it or {BY_HAND}."
        findings.warnings.append(f"{block.source()}: ignored the figures in {listing(figures, 20)}. {advice}")
    required = [column.name for column in TABLES[layout.table].columns if column.required]
    required += ["value"] * (layout.table == "settings")  # its cells may be blank, but not missing altogether
    missing = [name for name in required if name not in (*layout.columns(), *optional)]
    for name in missing:
        found = listing(f'"{header[:40]}"' for header in block.headers if header)
        message = f"The {layout.table} table needs a {name} column, but the headers are {found}."
        fix = f'Add the header "{name}", or {BY_HAND}.'
        findings.problems.append(block.source().problem(message, fix, block.header_row, name))
    return not missing
