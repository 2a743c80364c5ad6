"""Which table a sheet is: by the planner's mapping, by its name or, where that is safe, by its headers."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

from sscnd.case.cells.numbers import parse_figure
from sscnd.case.files import Sheet
from sscnd.case.problems import Findings, Problem, Source
from sscnd.case.schema import TABLES
from sscnd.case.sheets.block import find_header, known_columns, top_rows
from sscnd.case.words import fold, misspelt, singular, squash

HandMapping = Mapping[str, Mapping[str, Any]]
BY_HAND = "map it by hand in the dashboard"
_UNNAMED = re.compile(r"(sheet|tabelle|feuil|hoja|table|工作表|表)\d*")
_NUMBERED = re.compile(r"\d")  # "plants 2027" is the plants, where "plant staff" needs headers to show it
_PROSE = re.compile(r"read ?me|notes?\b|instructions?|cover|说明|备注|目录")
# Several sheets of these tables add up to one. Two of any other are more likely two versions of it.
_MAY_BE_SPLIT = ("lanes", "products")


@dataclass
class Choice:
    sheet: Sheet
    table: str | None = None
    basis: str = ""  # hand, name, part of name or headers
    columns: Mapping[str, str] = field(default_factory=dict)  # mapped by hand
    refused: bool = False

    @property
    def source(self) -> Source:
        return Source(self.sheet.file, self.sheet.name)


@cache
def _titles() -> dict[str, str]:
    titles = {alias: table.name for table in TABLES.values() for alias in (table.name, *table.aliases)}
    return titles | {singular(title): table for title, table in titles.items()}


def table_called(text: str) -> str | None:
    bare = re.sub(r"(表|信息|数据|列表)+$", "", squash(text))
    return next((table for name, table in _titles().items() if squash(name) == bare), None)


def _tables_named(title: str) -> tuple[list[str], bool]:
    """The tables that a title names, and whether it says nothing else."""
    if exact := table_called(title):
        return [exact], True
    text, tables = re.sub(r"[\W_]+", " ", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title))), []
    for name in sorted(_titles(), key=len, reverse=True):
        text, count = re.subn(rf"(?<![a-z]){name}(?![a-z])", " ", text)
        tables += [_titles()[name]] * count
    return list(dict.fromkeys(tables)), False


def header_merit(table: str, by_hand: Mapping[str, str], texts: list[str]) -> int:
    return len(known_columns(table, texts) | {by_hand[text] for text in texts if by_hand.get(text)})


def _headers(sheet: Sheet, table: str) -> tuple[set[str], int]:
    """The columns of the table that the sheet's likeliest header row has, and how many headers that row has."""
    texts = top_rows(sheet)[find_header(sheet, partial(header_merit, table, {}))]
    return known_columns(table, texts), sum(map(bool, texts))


def _fit(sheet: Sheet, table: str) -> int:
    """How many of the table's columns the sheet has; 0 if it lacks one that it needs."""
    found, _ = _headers(sheet, table)
    return len(found) if all(column.name in found for column in TABLES[table].columns if column.required) else 0


def _has_figures(sheet: Sheet) -> bool:
    return sum(parse_figure(text) is not None for texts in top_rows(sheet).values() for text in texts) > 1


def _by_name(choice: Choice) -> None:
    sheet = choice.sheet
    named = [_tables_named(title) for title in sheet.titles]
    exact = [tables[0] for tables, is_exact in named if is_exact]
    if exact:
        choice.table, choice.basis = next((table for table in exact if _fit(sheet, table)), exact[0]), "name"
        return
    tables = [table for tables, _ in named for table in tables]
    if not tables or (not _has_figures(sheet) and any(_PROSE.search(fold(title)) for title in sheet.titles)):
        return
    if _fit(sheet, "lanes") or "lanes" in tables:
        tables = ["lanes"] if _has_figures(sheet) else []
    elif len(tables) > 1:
        fits = {table: _fit(sheet, table) for table in tables}
        best = [table for table, fit in fits.items() if fit == max(fits.values())]
        # Two tiers and no header of either: a matrix such as "plants to customers".
        tables = best if max(fits.values()) > 1 else ["lanes"] * all(len(TABLES[t].key) != 1 for t in tables)
    elif len(_headers(sheet, tables[0])[0]) < (1 if _NUMBERED.search(sheet.titles[-1]) else 2):
        tables = []
    if len(tables) == 1:
        choice.table, choice.basis = tables[0], "part of name"


def _by_headers(sheet: Sheet) -> list[str]:
    """The tables that the headers fit best, if they fit well."""
    fits = {table: _fit(sheet, table) for table in TABLES}
    best = max(fits.values())
    return [table for table, fit in fits.items() if fit == best > 1 and fit > _headers(sheet, table)[1] / 2]


def _settle_unnamed(choice: Choice, named: set[str | None], findings: Findings) -> None:
    sheet = choice.sheet
    titles = {name: table for name, table in _titles().items() if len(name) > 4 or not name.isascii()}
    slips = [(title, titles[slip]) for title in sheet.titles if (slip := misspelt(title, titles))]
    for title, table in slips:
        if _headers(sheet, table)[0] or (table == "lanes" and _has_figures(sheet)):
            _refuse(choice, f'"{title}" is not a table. Did you mean "{table}"?', f"Rename it, or {BY_HAND}.", findings)
            return
    fitting = _by_headers(sheet)
    lacking = [table for table in fitting if table not in named or table in _MAY_BE_SPLIT]
    stands_alone = sheet.alone or bool(_UNNAMED.fullmatch(squash(sheet.name)))
    if len(fitting) == 1 and lacking and (stands_alone or TABLES[fitting[0]].required):
        choice.table, choice.basis = fitting[0], "headers"
    elif lacking and stands_alone:
        message = f"Its name is not that of a table, and its headers fit {' and '.join(fitting)} alike."
        _refuse(choice, message, f'Name it after its table, such as "{lacking[0]}", or {BY_HAND}.', findings)
    elif fitting or ((sheet.alone or _tables_named(sheet.name)[0]) and _has_figures(sheet)):
        resembles = f", though its headers fit {' and '.join(fitting)}" if fitting else ""
        findings.warnings.append(
            f"{choice.source} was ignored, as its name is not that of a table{resembles}. "
            f"If it belongs to the case, rename it or {BY_HAND}."
        )
    else:
        findings.notes.append(f"{choice.source} was ignored: it is not one of the tables.")


def _refuse(choice: Choice, message: str, fix: str, findings: Findings) -> None:
    findings.problems.append(choice.source.problem(message, fix, value=choice.sheet.titles[0]))
    choice.refused = True


def _settle_rivals(table: str, rivals: list[Choice], findings: Findings) -> None:
    """Several sheets claim one table. Hidden ones and guesses give way; the planner must choose among the rest."""

    def standing(choice: Choice) -> tuple[bool, bool]:
        is_guess = choice.basis == "headers" and table not in _MAY_BE_SPLIT
        return choice.basis == "hand" or not choice.sheet.hidden, not is_guess

    best = max(map(standing, rivals))
    for choice in rivals:
        if standing(choice) < best:
            choice.table = None
            findings.warnings.append(f"{choice.source} was ignored, as another sheet gives the {table}.")
        elif choice.sheet.hidden:
            findings.warnings.append(f"{choice.source} is hidden, and was read as the {table}.")
        elif choice.basis in ("headers", "part of name"):
            findings.notes.append(f"{choice.source} was read as the {table}, going by its {choice.basis.split()[-1]}.")
    rivals = [choice for choice in rivals if choice.table]
    if table == "customers" and any(_fit(choice.sheet, table) for choice in rivals):
        rivals = [choice for choice in rivals if not is_directory(choice.sheet)]
    if len(rivals) > 1 and table not in _MAY_BE_SPLIT and any(choice.basis != "hand" for choice in rivals):
        for choice in rivals[1:]:
            message = f"This and {rivals[0].source} both look like the {table}."
            _refuse(choice, message, f"Remove one or join them, or map both to {table} by hand to use both.", findings)


def is_directory(sheet: Sheet) -> bool:
    """A list of customers and their places, which can go with a separate sheet of their demand."""
    found, _ = _headers(sheet, "customers")
    return "name" in found and "demand" not in found and not found.isdisjoint({"city", "latitude"})


def _from_mapping(sheet: Sheet, mapping: HandMapping, findings: Findings) -> Choice:
    entry = mapping.get(sheet.key, {})
    choice = Choice(sheet, columns=entry.get("columns") or {})
    table = entry.get("table")
    if table in TABLES or table == "":
        choice.table, choice.basis = table or None, "hand"
        findings.notes.append(
            f"{choice.source} was {f'read as the {table}' if table else 'ignored'}, as mapped by hand."
        )
    elif table is not None:
        findings.problems.append(
            Problem(f'It is mapped to "{table}", which is not a table.', f"Use one of {', '.join(TABLES)}.", sheet.file)
        )
    return choice


def recognise(sheets: list[Sheet], mapping: HandMapping, findings: Findings) -> list[Choice]:
    choices = [_from_mapping(sheet, mapping, findings) for sheet in sheets]
    for choice in choices:
        if not choice.basis:
            _by_name(choice)
    named = {choice.table for choice in choices}
    for choice in choices:
        if not choice.basis:
            _settle_unnamed(choice, named, findings)
    for table in TABLES:
        if rivals := [choice for choice in choices if choice.table == table]:
            _settle_rivals(table, rivals, findings)
    return choices
