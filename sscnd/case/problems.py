"""What is wrong with a case, where, and how to mend it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from sscnd.case.rows import Rows
from sscnd.errors import InputError

MOST_OF_A_KIND = 20
MOST_IN_ALL = 200
Row = Mapping[str, Any]
Wording = str | Callable[[Row], str]


@dataclass(frozen=True)
class Problem:
    """`row` counts as the spreadsheet does; `column` is the header as typed."""

    message: str
    fix: str
    file: str = ""
    sheet: str = ""
    row: int | None = None
    column: str = ""
    value: str = ""

    @property
    def place(self) -> str:
        sheet = self.sheet and (f'sheet "{self.sheet}"' if self.file else self.sheet)
        parts = (self.file, sheet, self.row and f"row {self.row}", self.column and f'column "{self.column}"')
        return ", ".join(str(part) for part in parts if part)

    def __str__(self) -> str:
        return f"{self.place}{': ' if self.place else ''}{self.message} {self.fix}".strip()


class CaseError(InputError):
    """A case cannot be read safely. `problems` holds everything found."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        count = f"{len(self.problems)} problem{'s' * (len(self.problems) != 1)}"
        return "\n".join([f"The case cannot be read: {count}.", *(f"- {problem}" for problem in self.problems)])


@dataclass(eq=False)
class Source:
    """A sheet or CSV file, with the header and the units that each of its columns has there."""

    file: str = ""
    sheet: str = ""
    headers: dict[str, str] = field(default_factory=dict)
    units: list[tuple[str, str, str]] = field(default_factory=list)  # column, kind and name, such as a currency's
    energy_units: dict[str, tuple[str, float]] = field(default_factory=dict)  # by column: a kind and a size

    def add_units(self, column: str, names: Mapping[str, str]) -> None:
        self.units += [(column, *item) for item in names.items() if (column, *item) not in self.units]

    def problem(self, message: str, fix: str, row: int | None = None, column: str = "", value: str = "") -> Problem:
        return Problem(message, fix, self.file, self.sheet, row, self.headers.get(column, column), value)

    def __str__(self) -> str:
        return self.problem("", "").place


def shown(value: object) -> str:
    """A cell as a message quotes it."""
    if isinstance(value, float):
        return "" if value != value else f"{value:.15g}"
    text = str(value)
    return text if len(text) <= 80 else text[:77] + "..."


@dataclass
class Findings:
    """Everything met while reading."""

    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def refuse(self, rows: Rows, column: str, message: Wording, fix: Wording) -> None:
        self.problems += _describe(rows, column, message, fix, MOST_OF_A_KIND)

    def warn(self, rows: Rows, column: str, message: Wording, fix: Wording) -> None:
        self.warnings += map(str, _describe(rows, column, message, fix, 5))

    def raise_problems(self) -> None:
        if self.problems:
            problems = sorted(dict.fromkeys(self.problems), key=lambda p: (p.file, p.sheet, p.row or 0))
            if more := len(problems[MOST_IN_ALL:]):
                problems[MOST_IN_ALL:] = [Problem(f"There are {more:,} more.", "Mend those above, and read again.")]
            raise CaseError(problems)


def _describe(rows: Rows, column: str, message: Wording, fix: Wording, most: int) -> list[Problem]:
    """A problem for each of the first rows. In a wording that is a string, {} stands for the cell."""
    problems = []
    for row in map(rows.record, range(min(len(rows), most))):
        value = shown(row.get(column, ""))
        said, mend = (words(row) if callable(words) else words.replace("{}", value) for words in (message, fix))
        problems.append(row["_source"].problem(said, mend, int(row["_row"]), column, value))
    if len(rows) > most:
        row = rows.record(most)
        more = f"The same goes for {len(rows) - most:,} more rows, from this one on."
        problems.append(row["_source"].problem(more, "Treat them in the same way.", int(row["_row"]), column))
    return problems
